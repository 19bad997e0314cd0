#pragma once

#include "validator/protocol/job.hpp"
#include "validator/runner/guarded_memory.hpp"
#include "validator/runner/urid_map.hpp"

#include <memory>
#include <vector>

namespace lv2check::runner {

/// The buffers of one instance: what goes into them before a run, and what is seen in them after it.
class PortBuffers {
public:
  PortBuffers(const Job& job, UridMap& urids);

  void* address(std::uint32_t port) const { return ports_[port].address; }

  void set_control(const step::SetControl& change) { ports_[change.port].value = change.value; }
  void set_signal(Signal signal) { signal_ = signal; }
  void queue(const step::SendMidi& event) { ports_[event.port].events.push_back(&event); }

  void prepare_run(std::uint32_t frames);
  void finish_run(std::uint32_t frames);

private:
  struct Port {
    PortSpec spec;
    float value = 0;
    void* address = nullptr;
    std::vector<const step::SendMidi*> events{};
    bool was_non_finite = false;
  };

  void write_sequence(Port& port) const;
  static void inspect_samples(std::uint32_t index, Port& port, std::uint32_t frames);

  std::vector<Port> ports_;
  std::vector<float> controls_;
  std::vector<std::unique_ptr<GuardedMemory>> memory_;
  Signal signal_ = Signal::tone;
  std::uint64_t position_ = 0;
  LV2_URID sequence_type_;
  LV2_URID chunk_type_;
  LV2_URID midi_type_;
};

} // namespace lv2check::runner
