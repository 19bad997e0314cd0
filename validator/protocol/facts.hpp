#pragma once

#include <cstdint>
#include <string_view>
#include <variant>

namespace lv2check {

/// The ways in which a host enters a plugin's code.
enum class Call : std::uint32_t {
  none,
  load,
  discover,
  extension_data,
  instantiate,
  restore,
  connect_port,
  activate,
  run,
  work,
  work_response,
  end_run,
  deactivate,
  cleanup,
  library_cleanup,
};

/// The calls that lv2:hardRTCapable makes promises about.
constexpr bool is_audio_call(Call call)
{
  return call == Call::run || call == Call::connect_port || call == Call::work_response || call == Call::end_run;
}

enum class Phase : std::uint32_t {
  in_call,     ///< On the host's thread, inside the call.
  after_call,  ///< On the host's thread, once the call had returned.
  other_thread ///< On a thread that the plugin started.
};

/// When something happened.
struct Moment {
  Call call = Call::none;
  Phase phase = Phase::after_call;
  std::uint32_t step = 0;  ///< The index of the script's step.
  std::uint32_t block = 0; ///< Which block of a step that runs several.
};

/// What the runner can see, without judgement. Any bit pattern is a valid fact, since a plugin can scribble on them.
namespace seen {

/// The text is the dynamic loader's message.
struct LoadFailure {};

/// The library loads only once the C maths library is there. The text is the loader's first message.
struct NeedsMathsLibrary {};

struct NoEntryPoint {};

/// The text lists the URIs that the library does have, a line each.
struct NoDescriptor {};

/// The text names a function that is NULL but has to be set.
struct NullFunction {};

/// instantiate() returned NULL.
struct Refusal {};

struct Crash {
  std::int32_t signal = 0;
  std::int32_t code = 0;         ///< The signal's si_code.
  std::int32_t error_number = 0; ///< errno at that time.
  std::uint64_t address = 0;
  std::uint64_t stack_pointer = 0;
};

struct Exit {
  std::int32_t status = 0;
};

struct Hang {
  double seconds = 0;
};

/// No single call hung, but the script as a whole outlasted its limit.
struct Overtime {
  double seconds = 0;
};

struct MemoryLimit {
  std::uint64_t mebibytes = 0;
};

/// The text names the function.
struct HeapCall {};

struct NonFinite {
  std::uint32_t port = 0;
  std::uint32_t frame = 0;
  float value = 0;
};

} // namespace seen

using Fact = std::variant<seen::LoadFailure, seen::NeedsMathsLibrary, seen::NoEntryPoint, seen::NoDescriptor,
                          seen::NullFunction, seen::Refusal, seen::Crash, seen::Exit, seen::Hang, seen::Overtime,
                          seen::MemoryLimit, seen::HeapCall, seen::NonFinite>;

} // namespace lv2check
