#pragma once

#include "validator/protocol/job.hpp"
#include "validator/runner/port_memory.hpp"
#include "validator/runner/urid_map.hpp"

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace lv2check::runner {

/// The buffers of one instance: what goes into them before a run, and what is seen in them after it.
class PortBuffers {
public:
  PortBuffers(const Job& job, std::uint32_t instance, UridMap& urids);

  /// Moves to fresh memory. The old memory is returned, to be dropped once the plugin has been told.
  std::unique_ptr<PortMemory> renew(const step::Connect& connection);

  const PortMemory& memory() const { return *memory_; }
  void* address(std::uint32_t port) const { return ports_[port].address; }

  void set_control(const step::SetControl& change);
  void rewind() { position_ = 0; }
  void set_signal(Signal signal) { signal_ = signal; }
  void queue(const step::SendMidi& event) { ports_[event.port].events.push_back(&event); }

  /// Fills the buffers, and returns the ports whose buffers have moved for this block length.
  const std::vector<std::uint32_t>& prepare_run(std::uint32_t frames);
  void finish_run(std::uint32_t frames);

  /// Records what only the instance's whole life shows.
  void finish_life() const;

private:
  struct Port {
    PortSpec spec;
    float value = 0; ///< What a control or CV input is set to, or what a control output last held.
    void* address = nullptr;
    std::vector<const step::SendMidi*> events{};
    std::string given{}; ///< A copy of an input, to tell whether the plugin changed it.
    std::uint64_t frames_connected = 0;
    std::uint32_t levels = 0;
    bool was_non_finite = false;
    bool was_unwritten = false;
    bool was_overwritten = false;
  };

  void fill(std::uint32_t index, std::uint32_t frames, std::uint32_t channel);
  std::size_t write_sequence(Port& port) const;
  void inspect_input(std::uint32_t index, Port& port);
  void inspect_output(std::uint32_t index, Port& port, std::span<float> samples);
  void capture(std::uint32_t index, std::span<const float> samples) const;

  const Job& job_;
  std::uint32_t instance_;
  std::vector<Port> ports_;
  std::unique_ptr<PortMemory> memory_;
  std::vector<std::uint32_t> moved_ports_;
  Signal signal_ = Signal::tone;
  std::uint64_t position_ = 0;
  LV2_URID sequence_type_;
  LV2_URID chunk_type_;
  LV2_URID midi_type_;
};

} // namespace lv2check::runner
