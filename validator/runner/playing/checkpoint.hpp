#pragma once

#include "validator/base/file_descriptor.hpp"
#include "validator/protocol/job.hpp"

#include <optional>
#include <string>

// Shrinking plays dozens of scripts that begin alike, and some plugins take a second to instantiate. A checkpoint is a
// copy of a player that stopped after instantiate(), from which later players are forked.
namespace lv2check::runner {

/// The runner's link to its latest checkpoint.
class Checkpoint {
public:
  /// Has the job played from the checkpoint, and returns its player's wait status. Nothing if they do not match.
  std::optional<int> resume(const Job& job);

  /// These three go around the fork of any other player: before it, in the player, and once that has ended.
  void prepare(const Job& job);
  void enter_player(Job& job);
  void adopt(const Job& job);

private:
  FileDescriptor link_;
  std::string opening_; ///< The job that it was made in, without the steps.
  FileDescriptor next_link_;
  FileDescriptor players_end_;
};

/// For a player that has played its first step. It may return again in later players, with other steps in the job.
void offer_checkpoint();

} // namespace lv2check::runner
