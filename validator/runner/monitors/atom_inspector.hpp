#pragma once

#include "validator/protocol/anomaly.hpp"
#include "validator/protocol/job.hpp"
#include "validator/runner/host/events.hpp"

#include <cstdint>
#include <set>
#include <string_view>
#include <vector>

namespace lv2check::runner {

/// Reads what a plugin or UI has written, never past the bytes that it is given, and notices what is odd.
class AtomInspector {
public:
  AtomInspector(UridMap& urids, std::uint32_t port) : urids_{urids}, port_{port} {}

  /// An output after a run. Returns its events, as far as they are sound.
  std::vector<Event> read_output(const void* buffer, const PortSpec& spec, std::uint32_t frames);

  /// For the events of one block, in order.
  void inspect_time(std::int64_t frame, std::int64_t previous, std::uint32_t frames) const;

  /// Returns whether a reader could walk the atom without harm.
  bool inspect(LV2_URID type, std::string_view body, int depth = 0);

private:
  std::vector<Event> read_sequence(std::string_view body, std::uint32_t frames);
  bool inspect_object(std::string_view body, int depth);
  bool inspect_members(std::string_view bytes, std::size_t prefix_size, int depth);
  bool inspect_text(std::string_view type, std::string_view body) const;
  void inspect_midi(std::string_view body) const;
  void record_patch_output(std::string_view property);

  /// "" for a number that is not mapped, which is noticed.
  std::string_view uri_of(LV2_URID urid, const char* role) const;

  /// Returns false.
  bool odd(Anomaly anomaly, std::string_view detail = {}) const;

  UridMap& urids_;
  std::uint32_t port_;
  std::uint32_t patch_step_ = 0;
  std::set<std::string_view> patch_outputs_; ///< Those recorded in that step.
};

} // namespace lv2check::runner
