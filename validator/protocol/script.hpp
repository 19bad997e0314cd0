#pragma once

#include "validator/protocol/messages.hpp"

#include <bit>
#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace lv2check {

enum class BufferFit : std::uint8_t {
  roomy,        ///< Sized for the longest block, and staying where they are.
  guarded_end,  ///< Ending where the block does, at a page that faults. A new length connects them anew.
  guarded_start ///< Starting right after such a page.
};

/// `none` is for an optional port of a type that the runner cannot host, which stays on NULL.
enum class BufferType : std::uint8_t { none, audio, control, cv, sequence, event };

/// When the host does a plugin's work.
enum class WorkerMode : std::uint8_t {
  after_run, ///< On the same thread, before end_run.
  at_once,   ///< Inside schedule_work.
  threaded,  ///< On another thread, during the next run.
  delayed,   ///< Some runs later, and the response some runs after that.
  full       ///< After the run, but every other request and response finds its queue full.
};

constexpr std::uint32_t instance_limit = 2;

/// What the host announces to a plugin when it instantiates it, and how it lays out memory.
struct HostSetup {
  std::uint32_t sample_rate = 48000;
  std::uint32_t min_block = 0;
  std::uint32_t max_block = 256;
  std::uint32_t nominal_block = 256;
  std::vector<std::string> features{};
  BufferFit buffers = BufferFit::roomy;
  std::uint8_t heap_junk = 0xBE; ///< As a pointer it is invalid, and as a float about -0.37.
  WorkerMode worker = WorkerMode::after_run;
  bool has_tight_outputs = false;  ///< Event outputs get no more room than they ask for, and no size is announced.
  bool withholds_features = false; ///< Passes none, which a host may not do, to see that the plugin refuses.
  bool is_hasty = false;           ///< Calls do not wait for the plugin's own threads to come to rest.

  static void fields(auto& self, auto& visit)
  {
    visit(self.sample_rate, self.min_block, self.max_block, self.nominal_block, self.features, self.buffers,
          self.heap_junk, self.worker, self.has_tight_outputs, self.withholds_features, self.is_hasty);
  }
  bool operator==(const HostSetup&) const = default;
};

/// What the audio inputs carry.
enum class Signal : std::uint8_t { tone, silence, noise, impulses, dc, full_scale, denormals };

/// The frames from one impulse to the next. Every signal starts anew on activation.
constexpr std::uint32_t impulse_period = 16384;

namespace step {

struct Instantiate {
  bool operator==(const Instantiate&) const = default;
};

/// Restores the plugin's own state:state.
struct RestoreDefaultState {
  bool operator==(const RestoreDefaultState&) const = default;
};

/// Connects every port to a fresh buffer. The old ones become inaccessible.
struct Connect {
  bool is_in_place = false;      ///< The nth audio or CV output shares the buffer of the nth such input.
  bool omits_optional = false;   ///< Optional ports get NULL.
  std::uint8_t misalignment = 0; ///< Floats by which roomy sample buffers are off their page.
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

  /// By bits, so that a step with NaN equals itself.
  bool operator==(const SetControl& other) const
  {
    return port == other.port && std::bit_cast<std::uint32_t>(value) == std::bit_cast<std::uint32_t>(other.value);
  }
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

/// Makes the steps that follow apply to this instance.
struct Select {
  std::uint32_t instance = 0;
  bool operator==(const Select&) const = default;
};

/// Runs both instances, on two threads.
struct RunTogether {
  std::uint32_t frames = 0;
  std::uint32_t blocks = 1;
  bool operator==(const RunTogether&) const = default;
};

/// Unloads the library and loads it again.
struct Reload {
  bool operator==(const Reload&) const = default;
};

/// Puts an event into the next block that is run.
struct Send {
  std::uint32_t port = 0;
  std::uint32_t frame = 0;
  Message message{};

  static void fields(auto& self, auto& visit) { visit(self.port, self.frame, self.message); }
  bool operator==(const Send&) const = default;
};

/// Saves the state and the controls, in place of what was saved before.
struct Save {
  bool operator==(const Save&) const = default;
};

enum class StateSource : std::uint8_t { saved, empty, preset };

struct Restore {
  StateSource source = StateSource::saved;
  std::string preset{}; ///< Its URI, relative to the bundle if it is inside.
  std::string bundle{}; ///< The path of the preset's bundle, if that is not the plugin's.

  static void fields(auto& self, auto& visit) { visit(self.source, self.preset, self.bundle); }
  bool operator==(const Restore&) const = default;
};

/// What closing and opening a session does: saves, and replaces the instance by a fresh one with the saved state.
struct Reopen {
  bool saves_with_decimal_comma = false;
  bool operator==(const Reopen&) const = default;
};

/// Runs a few blocks while another thread saves, or restores what was saved.
struct RunDuringState {
  std::uint32_t frames = 0;
  bool is_restore = false;
  bool operator==(const RunDuringState&) const = default;
};

struct GetOptions {
  bool operator==(const GetOptions&) const = default;
};

/// Announces a new longest and nominal block. If the plugin refuses, later blocks are kept within the old limits.
struct SetBlockLength {
  std::uint32_t frames = 0;
  bool operator==(const SetBlockLength&) const = default;
};

/// Switches a morph port, asks those that follow it for their types, and connects all ports anew.
struct Morph {
  std::uint32_t port = 0;
  BufferType type = BufferType::control;
  bool operator==(const Morph&) const = default;
};

/// Instantiates a UI and tells it the value of each control.
struct OpenUi {
  std::string uri{};
  bool omits_optional = false; ///< It gets a parent, and otherwise only the features that it requires.

  static void fields(auto& self, auto& visit) { visit(self.uri, self.omits_optional); }
  bool operator==(const OpenUi&) const = default;
};

struct IdleUi {
  std::uint8_t rounds = 1;
  bool operator==(const IdleUi&) const = default;
};

struct CloseUi {
  bool operator==(const CloseUi&) const = default;
};

} // namespace step

using Step = std::variant<step::Instantiate, step::RestoreDefaultState, step::Connect, step::Activate, step::Deactivate,
                          step::Cleanup, step::SetControl, step::SetSignal, step::SendMidi, step::Run, step::Select,
                          step::RunTogether, step::Reload, step::Send, step::Save, step::Restore, step::Reopen,
                          step::RunDuringState, step::GetOptions, step::SetBlockLength, step::Morph, step::OpenUi,
                          step::IdleUi, step::CloseUi>;

template<class... Kinds>
bool is_any(const Step& step)
{
  return (std::holds_alternative<Kinds>(step) || ...);
}

/// A host's whole conversation with a plugin, as data.
struct Script {
  HostSetup host;
  std::vector<Step> steps{};

  static void fields(auto& self, auto& visit) { visit(self.host, self.steps); }
  bool operator==(const Script&) const = default;
};

} // namespace lv2check
