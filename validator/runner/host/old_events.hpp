#pragma once

#include "validator/protocol/job.hpp"
#include "validator/protocol/old_extensions.hpp"
#include "validator/runner/monitors/atom_inspector.hpp"

#include <cstdint>

namespace lv2check::runner {

/// One instance's side of the old event extension: its buffers, and the references to events of type 0.
class OldEvents {
public:
  explicit OldEvents(UridMap& urids);

  old::EventFeature* feature() { return &feature_; }

  /// Sets a buffer up for connect_port, after which the plugin has the say on an output's stamp type.
  void initialise(void* buffer, const PortSpec& spec);

  /// Returns the bytes used.
  std::size_t fill(void* buffer, std::span<const Event> events);

  void inspect_output(const void* buffer, const PortSpec& spec, std::uint32_t frames, std::uint32_t port,
                      AtomInspector& inspector);

  /// For after cleanup, by when every reference has to be given up.
  void inspect_references() const;

private:
  UridMap& urids_;
  old::EventFeature feature_{};
  std::atomic<int> references_{0}; ///< Those that the plugin holds.
};

} // namespace lv2check::runner
