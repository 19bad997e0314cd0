#include "validator/commands/debugging.hpp"

#include "checks/runtime/runtime_checks.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/base/virtual_display.hpp"
#include "validator/commands/stored_trials.hpp"
#include "validator/model/elf_file.hpp"
#include "validator/process/programs.hpp"
#include "validator/protocol/channel.hpp"
#include "validator/protocol/debug_stop.hpp"
#include "validator/script/host/uis.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cmath>

namespace lv2check {
namespace {

/// How to get to one fault, and to its frame.
struct DebugPlan {
  DebugStop stop{};
  std::string reason{};
  std::uint64_t first_offset = 0; ///< The frame to select is the first whose address in the library is in this range,
  std::uint64_t last_offset = 0;
  std::size_t inlined_frames = 0; ///< or so many above that.
  bool is_in_ui = false;          ///< That library is the UI's.
};

/// A sanitizer tells of these long after they were made, and valgrind and the watch on static data do not work in gdb.
bool cannot_be_caught(const Draft& draft, const Trial& trial)
{
  return draft.has(Trait::is_leak) || trial.oracle == &oracle::valgrind || draft.needs_comparison;
}

void aim_at(const Draft& draft, const Trial& trial, const std::string& library, DebugPlan& plan)
{
  const Stack& stack = draft.finding.stack;
  const auto is_in_library = [&](const Frame& frame) { return frame.module == library; };
  auto own = std::find_if(stack.begin(), stack.end(),
                          [&](const Frame& frame) { return is_in_library(frame) && is_authors(frame); });
  own = own != stack.end() ? own : std::find_if(stack.begin(), stack.end(), is_in_library);
  plan.reason = fmt::format("{}: {}", draft.finding.rule, draft.finding.message);
  if (own == stack.end() && !draft.has(Trait::ends_process)) {
    plan.stop = {.kind = DebugStop::Kind::step, .step = draft.step.value_or(0)};
    plan.reason += "; this is the start of the call that shows it";
  } else if (own != stack.end() && cannot_be_caught(draft, trial)) {
    plan.stop = {DebugStop::Kind::function, {own->function_offset}};
    plan.reason += "; this is the start of the function that does it";
  } else if (own != stack.end()) {
    for (const Frame& frame : stack) {
      plan.stop.offsets.insert(plan.stop.offsets.end(), is_in_library(frame) ? 1 : 0, frame.offset);
    }
    // A caller's offset is that of the last byte of its call, and gdb goes by the byte after that.
    plan.first_offset = own->offset;
    plan.last_offset = own->offset + 1;
    plan.inlined_frames = static_cast<std::size_t>(own - std::find_if(stack.begin(), own, [&](const Frame& frame) {
                                                     return is_in_library(frame) && frame.offset == own->offset;
                                                   }));
  }
}

/// That of the script's UI, unless the stack shows that the fault is elsewhere.
std::string library_to_stop_in(const Plugin& plugin, const Script& script, const Stack& stack)
{
  const step::OpenUi* opening = first_opening(script);
  return opening != nullptr && stack.empty() ? library_of_ui(plugin, *opening) : library_in(plugin, script, stack);
}

DebugPlan plan_for(const StoredReproducer& stored, StoredTrial& replay)
{
  const bool stalls = has_trait(stored.rule, Trait::stalls);
  const Examination examination = stalls ? Examination{} : replay.play();
  const Suspect* found = replay.find_in(examination);
  const std::string library =
    library_to_stop_in(replay.plugin(), replay.trial().script, found != nullptr ? found->draft.finding.stack : Stack{});
  DebugPlan plan{.is_in_ui = library != replay.plugin().binary};
  for (const GElf_Phdr& segment : ElfFile{library}.segments()) {
    plan.last_offset = std::max<std::uint64_t>(plan.last_offset, segment.p_vaddr + segment.p_memsz);
  }
  if (stalls) {
    plan.stop = {.kind = DebugStop::Kind::timeout,
                 .seconds = static_cast<std::uint32_t>(std::ceil(replay.executor().limits().call_seconds))};
    plan.reason = fmt::format("{}: a call has not returned within {} s", stored.rule, plan.stop.seconds);
    return plan;
  }
  if (found != nullptr && plan.is_in_ui && found->draft.finding.stack.empty()) {
    throw Failure{"{} has no one place in the UI for gdb to stop at", stored.rule};
  }
  if (found != nullptr) {
    Draft draft = found->draft;
    draft.finding = replay.attributed(draft);
    aim_at(draft, replay.trial(), library, plan);
  } else {
    plan.reason = fmt::format("a signal; {} did not show when the script was played just before", stored.rule);
  }
  return plan;
}

/// For gdb's `echo`. Only letters and digits stay as they are, so that no text of a plugin's becomes a command.
std::string echoed(std::string_view text)
{
  std::string escaped;
  for (const char letter : inert(text)) {
    const auto byte = static_cast<unsigned char>(letter);
    escaped += byte < 0x80 && std::isalnum(byte) != 0 ? std::string(1, letter) : fmt::format("\\{:03o}", byte);
  }
  return escaped;
}

std::string gdb_script(const DebugPlan& plan, const Launch& launch, bool has_display)
{
  std::string settings;
  for (const std::string& setting : launch.environment) {
    settings += setting.starts_with("LD_PRELOAD") ? " " + shell_word(setting) : "";
  }
  for (const char* setting : settings_for_uis) {
    settings += has_display ? fmt::format(" {}", setting) : "";
  }
  return fmt::format(
    R"(set exec-wrapper env QT_QPA_PLATFORM=offscreen ASAN_OPTIONS={0}:detect_leaks=0 UBSAN_OPTIONS={0} TSAN_OPTIONS={0}{1}
handle SIGSYS nostop noprint pass
handle SIGSTOP stop print nopass
run
if !$_isvoid($_exitcode)
  echo \nlv2check: the script got to its end with no stop.\n
else
  set language c
  set $base = *(unsigned long*)&lv2check_{6}_base
  set $next = *(unsigned long*)&lv2check_break_address
  if $next
    tbreak *$next
    continue
  end
  echo \nlv2check: stopped at {2}\n
  if !$next
    while (unsigned long)$pc - $base - {3} > {4}
      up-silently
    end
    up-silently {5}
  end
  set language auto
  frame
end
)",
    "halt_on_error=1:abort_on_error=1", settings, echoed(plan.reason), plan.first_offset,
    plan.last_offset - plan.first_offset, plan.inlined_frames, plan.is_in_ui ? "ui" : "library");
}

/// A file in memory, which gdb inherits.
int file_with(std::string_view contents)
{
  const int file = memfd_create("lv2check", 0);
  if (!write_all(file, contents)) {
    throw Failure{"cannot hand the job to gdb: {}", error_text(errno)};
  }
  return file;
}

struct Session {
  std::string runner;
  std::string messages;
  std::string script;
  bool needs_display = false;
};

/// All the processes that this starts have ended when it returns.
Session prepare_session(const ReplayOptions& options)
{
  const StoredReproducer stored = select_reproducers(options).front();
  Subjects subjects{options};
  StoredTrial replay{stored, subjects};
  if (replay.is_ruled_out()) {
    throw Failure{"{}", StoredTrial::why_ruled_out};
  }
  if (replay.executor().runtimes().own().emulator) {
    throw Failure{"--gdb works only with a library for this machine's processor; --emit-c writes a program that can be "
                  "built and debugged for any"};
  }
  const DebugPlan plan = plan_for(stored, replay);
  const Trial& trial = replay.trial();
  const Oracle& oracle = trial.oracle == &oracle::valgrind ? oracle::plain : *trial.oracle;
  const Runtime& runtime = replay.executor().runtimes().for_watch(oracle.watch);
  Job job = replay.executor().job_for(trial.script);
  job.is_under_tool = runtime.tool != Runtime::Tool::none;
  const Launch launch = runtime.launch();
  return {launch.command.front(), framed(job) + framed(plan.stop), gdb_script(plan, launch, runtime.has_display),
          runtime.has_display};
}

} // namespace

void replay_in_debugger(const ReplayOptions& options)
{
  const std::string debugger = find_program("gdb");
  if (debugger.empty()) {
    throw Failure{"--gdb needs gdb, which is not on PATH"};
  }
  const Session session = prepare_session(options);
  if (session.needs_display) {
    // The script's gestures must not move the user's own pointer.
    const std::string display = start_virtual_display(find_program("Xvfb"), ui_screen.width, ui_screen.height);
    if (display.empty()) {
      throw Failure{"the UI has no display to open on"};
    }
    setenv("DISPLAY", display.c_str(), 1);
  }
  // The runner reads the job from its channel, which gdb passes on.
  if (dup2(file_with(session.messages), channel_descriptor) < 0) {
    throw Failure{"cannot hand the job to gdb: {}", error_text(errno)};
  }
  const std::string script = fmt::format("/proc/self/fd/{}", file_with(session.script));
  execl(debugger.c_str(), "gdb", "--quiet", "-x", script.c_str(), "--args", session.runner.c_str(), "debug", nullptr);
  throw Failure{"cannot start gdb: {}", error_text(errno)};
}

} // namespace lv2check
