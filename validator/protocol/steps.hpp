#pragma once

#include "validator/protocol/messages.hpp"
#include "validator/protocol/step_traits.hpp"
#include "validator/protocol/ui_steps.hpp"

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace lv2check {

/// `none` is for an optional port of a type that the runner cannot host, which stays on NULL.
enum class BufferType : std::uint8_t { none, audio, control, cv, sequence, event };

constexpr std::string_view name_of(BufferType value)
{
  switch (value) {
  case BufferType::none: return "none";
  case BufferType::audio: return "audio";
  case BufferType::control: return "control";
  case BufferType::cv: return "cv";
  case BufferType::sequence: return "sequence";
  case BufferType::event: return "event";
  }
  return {};
}

/// What the audio inputs carry.
enum class Signal : std::uint8_t {
  tone,
  silence,
  noise,
  impulses,
  dc,
  full_scale,
  denormals,
  nyquist,   ///< Each sample is the opposite of the last.
  sweep,     ///< Rises to half the rate and falls again, in 16384 frames.
  mono,      ///< The same tone in all channels.
  opposed,   ///< The same, but upside down in every other channel.
  one_sided, ///< The same, but silent in every other channel.
  faint,     ///< Noise as it is when it has all but faded away.
  // These are described in phrase.hpp.
  sine,
  low_sine,
  chord,
  burst,
  phrase
};

constexpr std::string_view name_of(Signal value)
{
  switch (value) {
  case Signal::tone: return "tone";
  case Signal::silence: return "silence";
  case Signal::noise: return "noise";
  case Signal::impulses: return "impulses";
  case Signal::dc: return "dc";
  case Signal::full_scale: return "full-scale";
  case Signal::denormals: return "denormals";
  case Signal::nyquist: return "nyquist";
  case Signal::sweep: return "sweep";
  case Signal::mono: return "mono";
  case Signal::opposed: return "opposed";
  case Signal::one_sided: return "one-sided";
  case Signal::faint: return "faint";
  case Signal::sine: return "sine";
  case Signal::low_sine: return "low-sine";
  case Signal::chord: return "chord";
  case Signal::burst: return "burst";
  case Signal::phrase: return "phrase";
  }
  return {};
}

/// The frames from one impulse to the next. Every signal starts anew on activation.
constexpr std::uint32_t impulse_period = 16384;

namespace step {

struct Instantiate {
  static constexpr std::string_view name = "instantiate";
  static constexpr StepTraits traits{Role::stage, {Need::closed_ui}};

  bool operator==(const Instantiate&) const = default;
};

/// Restores the plugin's own state:state.
struct RestoreDefaultState {
  static constexpr std::string_view name = "restore-default-state";
  static constexpr StepTraits traits{Role::stage, {Need::instance}};

  bool operator==(const RestoreDefaultState&) const = default;
};

/// Connects every port to a fresh buffer. The old ones become inaccessible.
struct Connect {
  static constexpr std::string_view name = "connect";
  static constexpr StepTraits traits{Role::stage, {Need::instance}};

  bool is_in_place = false;      ///< The nth audio or CV output shares the buffer of the nth such input.
  bool omits_optional = false;   ///< Optional ports get NULL.
  std::uint8_t misalignment = 0; ///< Floats by which roomy sample buffers are off their page.
  bool is_crossed = false;       ///< In place, the nth output shares the buffer of the input after the nth.
  bool operator==(const Connect&) const = default;
};

struct Activate {
  static constexpr std::string_view name = "activate";
  static constexpr StepTraits traits{Role::stage, {Need::instance}};

  bool operator==(const Activate&) const = default;
};

struct Deactivate {
  static constexpr std::string_view name = "deactivate";
  static constexpr StepTraits traits{Role::closing, {Need::instance}};

  bool operator==(const Deactivate&) const = default;
};

struct Cleanup {
  static constexpr std::string_view name = "cleanup";
  static constexpr StepTraits traits{Role::closing, {Need::instance, Need::closed_ui}};

  bool operator==(const Cleanup&) const = default;
};

/// Sets a control input, or holds a CV input at a level.
struct SetControl {
  static constexpr std::string_view name = "set";
  static constexpr StepTraits traits{Role::setting, {Need::instance}};

  std::uint32_t port = 0;
  float value = 0;

  /// By bits, so that a step with NaN equals itself.
  bool operator==(const SetControl& other) const
  {
    return port == other.port && std::bit_cast<std::uint32_t>(value) == std::bit_cast<std::uint32_t>(other.value);
  }
};

struct SetSignal {
  static constexpr std::string_view name = "feed";
  static constexpr StepTraits traits{Role::setting, {Need::instance}};

  Signal signal = Signal::tone;
  float gain = 1;

  bool operator==(const SetSignal& other) const
  {
    return signal == other.signal && std::bit_cast<std::uint32_t>(gain) == std::bit_cast<std::uint32_t>(other.gain);
  }
};

/// Has a CV input swing evenly from its level to another and back, from now on.
struct Modulate {
  static constexpr std::string_view name = "modulate";
  static constexpr StepTraits traits{Role::setting, {Need::instance}};

  std::uint32_t port = 0;
  float value = 0;
  std::uint32_t period = 2; ///< In frames. With 0 the input stands still again.

  bool operator==(const Modulate&) const = default;
};

/// Puts an event into the next block that is run.
struct SendMidi {
  static constexpr std::string_view name = "midi";
  static constexpr StepTraits traits{Role::event, {Need::instance}};

  std::uint32_t port = 0;
  std::uint32_t frame = 0;
  std::vector<std::uint8_t> bytes{};

  bool operator==(const SendMidi&) const = default;
};

struct Run {
  static constexpr std::string_view name = "run";
  static constexpr StepTraits traits{Role::run, {Need::instance}};

  std::uint32_t frames = 0;
  std::uint32_t blocks = 1;
  bool operator==(const Run&) const = default;
};

/// Makes the steps that follow apply to this instance.
struct Select {
  static constexpr std::string_view name = "select";
  static constexpr StepTraits traits{Role::closing, {}};

  std::uint32_t instance = 0;
  bool operator==(const Select&) const = default;
};

/// Runs both instances, on two threads.
struct RunTogether {
  static constexpr std::string_view name = "run-together";
  static constexpr StepTraits traits{Role::stage, {Need::instance, Need::second_thread}};

  std::uint32_t frames = 0;
  std::uint32_t blocks = 1;
  bool operator==(const RunTogether&) const = default;
};

/// Unloads the library and loads it again.
struct Reload {
  static constexpr std::string_view name = "reload";
  static constexpr StepTraits traits{Role::stage, {Need::closed_ui}};

  bool operator==(const Reload&) const = default;
};

/// Puts an event into the next block that is run.
struct Send {
  static constexpr std::string_view name = "send";
  static constexpr StepTraits traits{Role::event, {Need::instance}};

  std::uint32_t port = 0;
  std::uint32_t frame = 0;
  Message message{};
  bool is_addressed = false; ///< A patch:Set or patch:Get names the plugin as its subject, and has a number.

  bool operator==(const Send&) const = default;
};

/// Saves the state and the controls, in place of what was saved before.
struct Save {
  static constexpr std::string_view name = "save";
  static constexpr StepTraits traits{Role::call, {Need::instance, Need::state}};

  bool operator==(const Save&) const = default;
};

enum class StateSource : std::uint8_t { saved, empty, preset };

constexpr std::string_view name_of(StateSource value)
{
  switch (value) {
  case StateSource::saved: return "saved";
  case StateSource::empty: return "empty";
  case StateSource::preset: return "preset";
  }
  return {};
}

/// How a saved state differs in one property, as that of another version may.
struct Alteration {
  enum class Kind : std::uint8_t {
    none,
    drop,
    resize,  ///< To `place` bytes. A text keeps the zero at its end.
    retype,  ///< A text becomes an atom:Int of `number`, and anything else a text.
    number,  ///< `number` is written `place` bytes in: as a real in a Float or Double, and otherwise in 32 bits.
    numeral, ///< `number` replaces a run of digits in a text, which `place` others come before.
  };

  Kind kind = Kind::none;
  std::string key{};
  std::uint32_t place = 0;
  std::int32_t number = 0;

  bool operator==(const Alteration&) const = default;
};

constexpr std::string_view name_of(Alteration::Kind value)
{
  switch (value) {
  case Alteration::Kind::none: return "none";
  case Alteration::Kind::drop: return "drop";
  case Alteration::Kind::resize: return "resize";
  case Alteration::Kind::retype: return "retype";
  case Alteration::Kind::number: return "number";
  case Alteration::Kind::numeral: return "numeral";
  }
  return {};
}

struct Restore {
  static constexpr std::string_view name = "restore";
  static constexpr StepTraits traits{Role::call, {Need::instance, Need::state}};

  StateSource source = StateSource::saved;
  std::string preset{}; ///< Its URI, relative to the bundle if it is inside.
  std::string bundle{}; ///< The path of the preset's bundle, if that is not the plugin's.
  Alteration alteration{};

  bool operator==(const Restore&) const = default;
};

/// What closing and opening a session does: saves, and replaces the instance by a fresh one with the saved state.
struct Reopen {
  static constexpr std::string_view name = "reopen";
  static constexpr StepTraits traits{Role::call, {Need::instance, Need::state, Need::closed_ui}};

  bool saves_with_decimal_comma = false;
  bool operator==(const Reopen&) const = default;
};

/// Runs a few blocks while another thread saves, or restores what was saved.
struct RunDuringState {
  static constexpr std::string_view name = "run-during-state";
  static constexpr StepTraits traits{Role::call, {Need::instance, Need::state, Need::second_thread}};

  std::uint32_t frames = 0;
  bool is_restore = false;
  bool operator==(const RunDuringState&) const = default;
};

/// Which call is held, and what goes on meanwhile.
enum class Meeting : std::uint8_t {
  run_in_work,
  work_in_run,
  run_in_save, ///< Each of those runs gets the waiting events again, and has its work done.
  run_in_restore,
  restore_in_run,
  work_in_work ///< The other instance runs, with those events, and has its work done.
};

constexpr std::string_view name_of(Meeting value)
{
  switch (value) {
  case Meeting::run_in_work: return "run-in-work";
  case Meeting::work_in_run: return "work-in-run";
  case Meeting::run_in_save: return "run-in-save";
  case Meeting::run_in_restore: return "run-in-restore";
  case Meeting::restore_in_run: return "restore-in-run";
  case Meeting::work_in_work: return "work-in-work";
  }
  return {};
}

/// Runs a block, which shows what memory run() touches and may ask for work. Then a call is held wherever it touches
/// memory that both sides use, while another thread makes the other call.
struct Interleave {
  static constexpr std::string_view name = "interleave";
  static constexpr StepTraits traits{Role::call, {Need::instance, Need::second_thread}};

  Meeting meeting = Meeting::run_in_work;
  std::uint32_t frames = 0;
  bool operator==(const Interleave&) const = default;
};

struct GetOptions {
  static constexpr std::string_view name = "get-options";
  static constexpr StepTraits traits{Role::call, {Need::instance}};

  bool operator==(const GetOptions&) const = default;
};

/// Announces a new longest and nominal block. If the plugin refuses, later blocks are kept within the old limits.
struct SetBlockLength {
  static constexpr std::string_view name = "set-block-length";
  static constexpr StepTraits traits{Role::call, {Need::instance, Need::inactivity}};

  std::uint32_t frames = 0;
  bool operator==(const SetBlockLength&) const = default;
};

/// Switches a morph port, asks those that follow it for their types, and connects all ports anew.
struct Morph {
  static constexpr std::string_view name = "morph";
  static constexpr StepTraits traits{Role::call, {Need::instance, Need::inactivity, Need::closed_ui}};

  std::uint32_t port = 0;
  BufferType type = BufferType::control;
  bool operator==(const Morph&) const = default;
};

} // namespace step

using Step = std::variant<step::Instantiate, step::RestoreDefaultState, step::Connect, step::Activate, step::Deactivate,
                          step::Cleanup, step::SetControl, step::SetSignal, step::SendMidi, step::Run, step::Select,
                          step::RunTogether, step::Reload, step::Send, step::Save, step::Restore, step::Reopen,
                          step::RunDuringState, step::GetOptions, step::SetBlockLength, step::Morph, step::OpenUi,
                          step::IdleUi, step::CloseUi, step::Modulate, step::Interleave, step::LookAtUi, step::RedrawUi,
                          step::ResizeUi, step::HideUi, step::Click, step::Drag, step::Wheel, step::Type>;

template<class Kind>
bool is_a(const Step& step)
{
  return std::holds_alternative<Kind>(step);
}

/// The values of the message that a step sends, if any.
inline std::span<const message::Set> values_sent_by(const Step& step)
{
  const auto* send = std::get_if<step::Send>(&step);
  return send != nullptr ? values_of(send->message) : std::span<const message::Set>{};
}

/// Null unless a step sends a message of this kind.
template<class Kind>
const Kind* message_in(const Step& step)
{
  const auto* send = std::get_if<step::Send>(&step);
  return send != nullptr ? std::get_if<Kind>(&send->message) : nullptr;
}

inline StepTraits traits_of(const Step& step)
{
  return std::visit([]<class Kind>(const Kind&) { return Kind::traits; }, step);
}

inline bool has_role(const Step& step, FlagSet<Role> roles)
{
  return roles.has(traits_of(step).role);
}

inline bool needs(const Step& step, Need need)
{
  return traits_of(step).needs.has(need);
}

inline bool is_gesture(const Step& step)
{
  return needs(step, Need::hand);
}

/// Where a gesture begins.
inline Point point_of(const Step& step)
{
  return std::visit(
    []<class Kind>([[maybe_unused]] const Kind& kind) {
      if constexpr (requires { kind.at; }) {
        return kind.at;
      } else {
        return Point{};
      }
    },
    step);
}

} // namespace lv2check
