#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace lv2check {

/// What the host announces to a plugin when it instantiates it.
struct HostSetup {
  std::uint32_t sample_rate = 48000;
  std::uint32_t min_block = 0;
  std::uint32_t max_block = 256;
  std::uint32_t nominal_block = 256;
  std::vector<std::string> features{};

  static void fields(auto& self, auto& visit)
  {
    visit(self.sample_rate, self.min_block, self.max_block, self.nominal_block, self.features);
  }
  bool operator==(const HostSetup&) const = default;
};

/// What the audio inputs carry.
enum class Signal : std::uint8_t { tone, silence, noise, impulses, dc, full_scale, denormals };

namespace step {

struct Instantiate {
  bool operator==(const Instantiate&) const = default;
};

/// Restores the plugin's own state:state.
struct RestoreDefaultState {
  bool operator==(const RestoreDefaultState&) const = default;
};

/// Connects every port.
struct Connect {
  bool operator==(const Connect&) const = default;
};

struct Activate {
  bool operator==(const Activate&) const = default;
};

struct Deactivate {
  bool operator==(const Deactivate&) const = default;
};

struct Cleanup {
  bool operator==(const Cleanup&) const = default;
};

/// Sets a control input, or holds a CV input at a level.
struct SetControl {
  std::uint32_t port = 0;
  float value = 0;
  bool operator==(const SetControl&) const = default;
};

struct SetSignal {
  Signal signal = Signal::tone;
  bool operator==(const SetSignal&) const = default;
};

/// Puts an event into the next block that is run.
struct SendMidi {
  std::uint32_t port = 0;
  std::uint32_t frame = 0;
  std::vector<std::uint8_t> bytes{};

  static void fields(auto& self, auto& visit) { visit(self.port, self.frame, self.bytes); }
  bool operator==(const SendMidi&) const = default;
};

struct Run {
  std::uint32_t frames = 0;
  std::uint32_t blocks = 1;
  bool operator==(const Run&) const = default;
};

} // namespace step

using Step = std::variant<step::Instantiate, step::RestoreDefaultState, step::Connect, step::Activate, step::Deactivate,
                          step::Cleanup, step::SetControl, step::SetSignal, step::SendMidi, step::Run>;

/// A host's whole conversation with a plugin, as data.
struct Script {
  HostSetup host;
  std::vector<Step> steps{};

  static void fields(auto& self, auto& visit) { visit(self.host, self.steps); }
  bool operator==(const Script&) const = default;
};

} // namespace lv2check
