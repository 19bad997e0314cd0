#pragma once

#include "validator/protocol/anomaly.hpp"
#include "validator/protocol/ui_steps.hpp"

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
  probe_past_end,
  manifest_open,
  manifest_subjects,
  manifest_data,
  manifest_close,
  unload,
  leak_check,
  save,
  get_options,
  set_options,
  ui_load,
  ui_instantiate,
  ui_port_event,
  ui_idle,
  ui_resize,
  ui_cleanup,
};

constexpr std::string_view name_of(Call value)
{
  switch (value) {
  case Call::none: return "none";
  case Call::load: return "load";
  case Call::discover: return "discover";
  case Call::extension_data: return "extension-data";
  case Call::instantiate: return "instantiate";
  case Call::restore: return "restore";
  case Call::connect_port: return "connect-port";
  case Call::activate: return "activate";
  case Call::run: return "run";
  case Call::work: return "work";
  case Call::work_response: return "work-response";
  case Call::end_run: return "end-run";
  case Call::deactivate: return "deactivate";
  case Call::cleanup: return "cleanup";
  case Call::library_cleanup: return "library-cleanup";
  case Call::probe_past_end: return "probe-past-end";
  case Call::manifest_open: return "manifest-open";
  case Call::manifest_subjects: return "manifest-subjects";
  case Call::manifest_data: return "manifest-data";
  case Call::manifest_close: return "manifest-close";
  case Call::unload: return "unload";
  case Call::leak_check: return "leak-check";
  case Call::save: return "save";
  case Call::get_options: return "get-options";
  case Call::set_options: return "set-options";
  case Call::ui_load: return "ui-load";
  case Call::ui_instantiate: return "ui-instantiate";
  case Call::ui_port_event: return "ui-port-event";
  case Call::ui_idle: return "ui-idle";
  case Call::ui_resize: return "ui-resize";
  case Call::ui_cleanup: return "ui-cleanup";
  }
  return {};
}

constexpr bool is_ui_call(Call call)
{
  return call >= Call::ui_load && call <= Call::ui_cleanup;
}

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

/// Where a faulting address is.
enum class Spot : std::uint32_t {
  elsewhere,
  before_buffer,
  after_buffer,
  old_buffer,
  state_value,
  after_state_value,
  ui_event,
  ui_controller,
  heap_block ///< At the far end of the gap beside a block, which a `HeapFault` has told of.
};

enum class Access : std::uint32_t { unknown, read, write };

/// What the runner can see, without judgement. Any bit pattern is a valid fact, since a plugin can scribble on them.
namespace seen {

/// The text is the dynamic loader's message.
struct LoadFailure {
  bool is_emulated = false; ///< The libraries that were there are not those of the system that it is for.
};

/// The library loads only once the C maths library is there. The text is the loader's first message.
struct NeedsMathsLibrary {};

struct NoEntryPoint {};

/// The text lists the URIs that the library does have, a line each.
struct NoDescriptor {};

/// lv2_lib_descriptor() has returned NULL.
struct NoLibraryDescriptor {};

/// The text names a function that is NULL but has to be set.
struct NullFunction {};

/// One entry of the library's list. The text is its URI.
struct Descriptor {
  std::uint32_t index = 0;
  std::uint32_t has_uri = 0;
  std::uint32_t lacks_function = 0; ///< For a UI, 0 or one of these.

  static constexpr std::uint32_t lacks_instantiate = 1;
  static constexpr std::uint32_t lacks_cleanup = 2;
};

/// The list of descriptors ended, after this many, or was cut off at the limit.
struct EndOfList {
  std::uint32_t count = 0;
  std::uint32_t is_endless = 0;
};

struct DescriptorPastEnd {
  std::uint32_t index = 0;
};

/// What lv2_lib_descriptor returned.
struct LibraryDescriptor {
  std::uint32_t size = 0;
  std::uint32_t lacks_function = 0;
};

struct ExtensionAnswer {
  std::uint32_t query = 0; ///< An index into the job's queries.
  std::uint32_t is_null = 0;
  std::uint32_t null_functions = 0; ///< A bit for each function pointer that is NULL.
};

/// One call of a dynamic manifest. The text is what it wrote.
struct Generated {
  std::int32_t status = 0;
  std::uint32_t subject = 0; ///< For data, an index into the job's subjects.
  std::uint32_t misused_stream = 0;
};

/// A dynamic manifest that has been closed still holds files open.
struct OpenFiles {
  std::uint32_t count = 0;
};

/// instantiate() returned NULL.
struct Refusal {};

/// No host could have gone on with the script. The text says why.
struct Abandoned {};

/// The text names the signal.
struct Crash {
  enum class Cause : std::uint32_t {
    unknown,
    null_pointer,
    stack_overflow,
    invalid_address,
    integer_division,
    illegal_instruction,
    file_too_large, ///< For a limit that lv2check was started under.
    killed          ///< By a signal that may have come from outside.
  };

  Cause cause = Cause::unknown;
  Access access = Access::unknown;
  Spot spot = Spot::elsewhere;
  std::uint32_t port = 0;            ///< Whose buffer the spot refers to.
  bool has_errno_of_refusal = false; ///< What fingerprints of version 1 took for the sandbox's doing.
  bool is_in_allocator = false;      ///< The heap's own bookkeeping met the damage.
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

/// A file that the plugin is writing has outgrown the room that it may take.
struct FileLimit {
  std::uint64_t mebibytes = 0;
};

/// The text lists the parts of the sandbox that are in force, separated by commas.
struct Protections {};

/// A call failed that would not have without the sandbox. The text says what it was for.
struct SandboxRefusal {};

/// The plugin looked for a file in its home folder, which is an empty one. The text names it.
struct MissedHomeFile {};

/// The runner has run into the row of the budgets that the text names.
struct LimitHit {
  std::uint64_t done = 0;
  std::uint64_t wanted = 0;
};

/// The file system of the scratch folder had no room, so nothing that the plugin did can be held against it.
struct ScratchFull {};

// Calls from inside an audio call. The text names the function or the system call.
struct HeapCall {};
struct BlockingCall {};
struct WakeUp {};
struct StdioCall {};
struct RandomNumber {};
struct ClockCall {}; ///< Only for a job that watches clocks.

struct SystemCall {
  enum class Effect : std::uint32_t { other, waits, wakes };

  Effect effect = Effect::other;
};
struct UnwatchedSystemCalls {};

/// Loading the library started no thread and opened no file.
struct QuietLoad {};

/// What has been loaded along with the library, beside the C and C++ runtimes.
struct LinkedCode {
  std::uint64_t bytes = 0;
};

/// The plugin has started a thread.
struct OwnThreads {};

/// Its threads did not come to rest in time.
struct RestlessThreads {};

/// The first instance took so long to make that a copy of it would be quicker.
struct SlowStart {};

/// Where a library or the program starts in memory, for reading what valgrind reports.
struct ModuleBase {
  std::uint64_t address = 0;
};

struct InputWritten {
  std::uint32_t port = 0;
};

/// For a control output, which was never written at all, both counts are 0.
struct Unwritten {
  std::uint32_t port = 0;
  std::uint32_t count = 0;
  std::uint32_t frames = 0;
};

/// The text is one block of floats.
struct Samples {
  std::uint32_t port = 0;
};

/// The text is a MIDI message in an output.
struct MidiOutput {
  std::uint32_t port = 0;
  std::uint64_t frame = 0; ///< Since the activation.
};

/// An audio output has been more than silent.
struct Sounded {};

/// With silent input, most samples have long been computed from subnormal numbers. The stack is one such place.
struct Subnormals {};

/// A heap block and where it was allocated, or the library's variables and their address. `MemoryPiece`s follow.
struct MemoryBlock {
  std::uint64_t address = 0;
  std::uint64_t size = 0;
  std::uint64_t site = 0; ///< Tells apart the places that allocate blocks.
};

/// The text is a part of the last `MemoryBlock`. What has no piece is all zeros.
struct MemoryPiece {
  static constexpr std::uint32_t size = 4096;

  std::uint64_t offset = 0;
};

/// The processor time of one step.
struct Timing {
  double seconds = 0;
};

/// The processor time of one instantiate() or run().
struct CallTime {
  double seconds = 0;
};

/// What the C library's heap has handed out, before an instance is made and before it is deactivated.
struct HeapInUse {
  std::uint64_t bytes = 0;
};

/// Those of one run().
struct Instructions {
  std::uint32_t count = 0;
};

/// For a signal, the text is its name.
struct ProcessChange {
  enum class Setting : std::uint32_t { locale, directory, signal, broken_pipe_signal, rounding, denormals };

  Setting setting = Setting::locale;
};

struct LeakCheck {
  std::uint32_t has_leaks = 0;
};

/// The text is all that a sanitizer or valgrind wrote. The supervisor turns it into ToolErrors.
struct ToolReport {};

/// The text says what happened, in the tool's terms but without addresses.
struct ToolError {
  enum class Kind : std::uint32_t {
    invalid_access,
    bad_free,
    mismatch,
    uninitialised,
    undefined_behaviour,
    race,
    leak,
    tool_failure
  };

  Kind kind = Kind::invalid_access;
  std::uint64_t block_size = 0; ///< Of the heap block that was overrun, if the tool tells.
};

struct NonFinite {
  std::uint32_t port = 0;
  std::uint32_t frame = 0;
  float value = 0;
};

/// The text is a detail, such as a URI or a function's name.
struct Anomalous {
  Anomaly anomaly = Anomaly::wrong_handle;
  std::uint32_t port = no_port;
};

/// One property of a saved state. The text is its key.
struct Stored {
  enum class Form : std::uint32_t { bytes, text, path };

  std::uint64_t digest = 0;
  Form form = Form::bytes;
  std::uint32_t size = 0;
  std::uint32_t numerals = 0; ///< The runs of digits in a text.
};

/// The text is a SavedState in the wire's form. Only a job that captures its state has this.
struct StateBytes {};

/// What save() or restore() returned.
struct StateResult {
  std::uint32_t status = 0;
};

/// The C library did not accept the locale that the runner made.
struct NoDecimalCommaLocale {};

/// A patch message in an output. The text is the property that it gives, or "" if it may give any.
struct PatchOutput {};

/// Responses of the worker were still waiting for a run when the instance was cleaned up.
struct LostResponses {};

struct UiRefusal {};

/// The text says what this machine lacks for opening a UI.
struct UiObstacle {};

/// What the UI's window shows. The text has three bytes for each pixel: red, green and blue.
struct UiPicture {
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  double seconds = 0; ///< From loading the UI until it first showed anything.
  bool is_blank = false;
};

/// A window inside the UI, or one that has popped up over it.
struct UiWindow {
  Area area{};
  bool is_popup = false;
};

/// A UI has written to a control, or has set the parameter that the text names.
struct UiWrite {
  std::uint32_t port = 0;
  float value = 0;
  float told = 0;        ///< What the host last told it of that control, or was about to.
  bool is_asked = false; ///< There has been a gesture since it was opened.
};

/// What the process holds, once a UI has been redrawn or closed.
struct UiHoldings {
  std::uint64_t bytes = 0; ///< With its pixmaps in the X server. It is 0 where a sanitizer has the heap.
  std::uint32_t threads = 0;
  std::uint32_t windows = 0; ///< On the screen's top level, or left in the host's.
  std::uint32_t visible_windows = 0;
};

/// Its stack has allocated most of what was kept from one such point to the next but one.
struct UiHoard {
  std::uint64_t bytes = 0;
};

/// Xlib has called the host's handler. The text names the error and the request.
struct XError {};

/// An audio output has doubled many times over, far above full scale, while the inputs stayed as they were.
struct Runaway {
  std::uint32_t port = 0;
};

/// The guarded heap has caught an access or a free(). Its `HeapEvent`s follow.
struct HeapFault {
  enum class Kind : std::uint32_t { before_block, after_block, after_free, freed_twice, not_a_block };

  Kind kind = Kind::after_block;
  Access access = Access::unknown;
  std::uint64_t block_size = 0;
  std::uint64_t distance = 0; ///< In bytes, from the nearest end of the block.
  std::uint64_t site = 0;     ///< Tells apart the places that allocate blocks.
  bool is_late = false;       ///< Only the damage was found, so the stack is that of the allocation.
};

/// A place in the code has more blocks on the guarded heap at the end of a script than it had at the start.
struct KeptMemory {
  std::uint64_t site = 0;
};

/// Static data that the second instance has changed with no lock, after the first. Its stack is the one address.
struct SharedVariable {};
/// Follows each `SharedVariable`, with the stack of the write.
struct SharedWrite {};

/// Where the block of the last `HeapFault` was allocated or freed.
struct HeapEvent {
  bool is_release = false;
};

/// A block of the library's code has been entered for the first time.
struct Reached {
  std::uint32_t offset = 0;
};

/// For a probe of memory or strings, the text has `left` bytes of one and then the bytes of the other.
struct Compared {
  std::uint32_t offset = 0;
  std::uint64_t left = 0;
  std::uint64_t right = 0;
};

/// The text lists the URIs that have been mapped, a line each, in the order of their URIDs.
struct MappedUris {};

/// Counters in the instance's memory that stand higher than ever in this process. The text is an array of `Mark`.
struct Counters {
  struct Mark {
    std::uint16_t counter;
    std::uint16_t level; ///< Rises with the logarithm of the count.
  };
};

/// What a script has cost beyond its frames, in terms that are the same each time.
struct Effort {
  std::uint64_t allocations = 0;
  std::uint64_t heap_bytes = 0;
  std::uint64_t microseconds_asleep = 0;

  std::uint64_t files = 0;
};

} // namespace seen

using Fact = std::variant<
  seen::LoadFailure, seen::NeedsMathsLibrary, seen::NoEntryPoint, seen::NoDescriptor, seen::NullFunction, seen::Refusal,
  seen::Crash, seen::Exit, seen::Hang, seen::Overtime, seen::MemoryLimit, seen::HeapCall, seen::NonFinite,
  seen::Descriptor, seen::EndOfList, seen::DescriptorPastEnd, seen::LibraryDescriptor, seen::ExtensionAnswer,
  seen::Generated, seen::OpenFiles, seen::BlockingCall, seen::WakeUp, seen::StdioCall, seen::RandomNumber,
  seen::SystemCall, seen::UnwatchedSystemCalls, seen::QuietLoad, seen::InputWritten, seen::Unwritten, seen::Samples,
  seen::Timing, seen::ProcessChange, seen::LeakCheck, seen::ToolReport, seen::ToolError, seen::Anomalous, seen::Stored,
  seen::StateResult, seen::NoDecimalCommaLocale, seen::PatchOutput, seen::LostResponses, seen::UiRefusal,
  seen::OwnThreads, seen::RestlessThreads, seen::SlowStart, seen::ModuleBase, seen::FileLimit, seen::Protections,
  seen::SandboxRefusal, seen::MissedHomeFile, seen::LimitHit, seen::Abandoned, seen::Runaway, seen::HeapFault,
  seen::HeapEvent, seen::Reached, seen::Compared, seen::Effort, seen::SharedVariable, seen::SharedWrite,
  seen::NoLibraryDescriptor, seen::StateBytes, seen::ScratchFull, seen::KeptMemory, seen::LinkedCode, seen::MidiOutput,
  seen::Sounded, seen::Subnormals, seen::MemoryBlock, seen::MemoryPiece, seen::CallTime, seen::HeapInUse,
  seen::Instructions, seen::ClockCall, seen::MappedUris, seen::Counters, seen::UiObstacle, seen::UiPicture,
  seen::UiWindow, seen::UiWrite, seen::UiHoldings, seen::UiHoard, seen::XError>;

} // namespace lv2check
