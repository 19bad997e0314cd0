#pragma once

#include "validator/budgets/ledger.hpp"
#include "validator/protocol/script.hpp"

#include <cstdint>
#include <optional>

namespace lv2check {

/// How far hunts may go in their tricks. Each is given up once a plugin is seen not to bear it.
class HuntingGround {
public:
  enum class Breakpoints { everywhere, in_audio_calls, nowhere };

  explicit HuntingGround(Ledger& ledger) : ledger_{ledger} {}

  bool keeps_player() const { return shared_failures_ < budget::shared_failures.amount; }
  Breakpoints breakpoints() const { return breakpoints_; }

  /// For a script that ended early in a hunt, and does not in a fresh process.
  void blame(const Script& script, bool had_used_player);

private:
  Ledger& ledger_;
  std::uint64_t shared_failures_ = 0;
  Breakpoints breakpoints_ = Breakpoints::everywhere;
  std::optional<Script> failed_in_new_player_;
};

} // namespace lv2check
