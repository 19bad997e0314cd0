#pragma once

#include "validator/protocol/job.hpp"
#include "validator/runner/host.hpp"
#include "validator/runner/port_buffers.hpp"
#include "validator/runner/worker.hpp"

#include <lv2/core/lv2.h>

namespace lv2check::runner {

/// One plugin instance, with a method for each host call. The script is trusted to keep them in a legal order.
class Instance {
public:
  Instance(const Job& job, std::uint32_t number, const LV2_Descriptor& descriptor, Host& host);

  /// Returns false if the plugin refuses.
  bool instantiate();
  void restore_default_state();
  void connect(const step::Connect& connection);
  void activate();
  void run(std::uint32_t frames);
  void deactivate();
  void cleanup();

  // The three parts of `run`.
  void prepare_run(std::uint32_t frames);
  void call_run(std::uint32_t frames);
  void finish_run(std::uint32_t frames);

  bool has_pending_responses() { return worker_.has_responses(); }
  PortBuffers& buffers() { return buffers_; }

private:
  const void* extension(const char* uri) const;
  void connect_port(std::uint32_t port);

  const Job& job_;
  const LV2_Descriptor& descriptor_;
  Worker worker_;
  FeatureList features_;
  FeatureList state_features_;
  PortBuffers buffers_;
  LV2_Handle handle_ = nullptr;
};

} // namespace lv2check::runner
