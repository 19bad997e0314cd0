#include "validator/process/supervisor.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/process/symboliser.hpp"
#include "validator/process/tool_reports.hpp"
#include "validator/protocol/channel.hpp"
#include "validator/protocol/signal_name.hpp"

#include <sys/wait.h>

#include <algorithm>
#include <utility>

namespace lv2check {
namespace {

using namespace std::chrono_literals;

constexpr std::chrono::milliseconds watchdog_period = 20ms;
constexpr int periods_to_wait_for_stack = 15;

/// qemu works out much of floating point in software, and keeps its translations of the code.
constexpr Overhead emulation{20, 256};

bool was_killed(const Outcome& outcome)
{
  const Observation* crash = outcome.find<seen::Crash>();
  return crash != nullptr && std::get<seen::Crash>(crash->fact).cause == seen::Crash::Cause::killed;
}

Observation ending_of(int status, const Moment& moment)
{
  if (WIFEXITED(status)) {
    return {seen::Exit{WEXITSTATUS(status)}, moment};
  }
  const int signal = WTERMSIG(status);
  const bool is_kill = signal == SIGKILL || signal == SIGTERM || signal == SIGINT || signal == SIGHUP;
  return {seen::Crash{is_kill ? seen::Crash::Cause::killed : seen::Crash::Cause::unknown}, moment,
          std::string{SignalName{signal}.text()}};
}

/// Whether the last words are those with which the C library's allocator gives up.
bool ends_with_allocators_complaint(std::string_view output)
{
  const std::string_view last_line = trimmed(output).substr(trimmed(output).rfind('\n') + 1);
  constexpr std::array openings{"malloc", "free()", "realloc()", "double free", "corrupted ", "munmap_chunk"};
  return std::any_of(openings.begin(), openings.end(), [&](const char* words) { return last_line.starts_with(words); });
}

void allow_for_emulation(const Emulator& emulator, Observation& observation)
{
  for (Frame& frame : observation.stack) {
    frame.module = emulator.own_path(frame.module);
  }
  if (auto* failure = std::get_if<seen::LoadFailure>(&observation.fact)) {
    failure->is_emulated = true;
  }
}

/// A player has a state in its job, and while it restores that, in a snapshot and in the buffer that the plugin reads.
std::uint64_t mebibytes_of_our_copies(const Job& job)
{
  constexpr std::uint64_t copies = 4;
  std::uint64_t bytes = 0;
  const auto add = [&](const State& state) {
    for (const StateProperty& property : state) {
      bytes += property.value.size();
    }
  };
  add(job.default_state);
  for (const PresetState& preset : job.presets) {
    add(preset.state);
  }
  return (copies * bytes) >> 20U;
}

Limits limits_under(const Runtime& runtime, Limits limits)
{
  limits.call_seconds *= runtime.slowness;
  limits.memory_mebibytes *= runtime.tool != Runtime::Tool::none ? 2 : 1;
  return limits;
}

} // namespace

Supervisor::Supervisor(const Limits& limits, Runtime runtime)
  : limits_{limits_under(runtime, limits)}, runtime_{std::move(runtime)}
{}

Outcome Supervisor::play(Job job, const TimeoutShares& timeouts)
{
  job.is_under_tool = runtime_.tool != Runtime::Tool::none;
  job.needs_module_bases = runtime_.tool == Runtime::Tool::valgrind;
  job.seconds_for_threads *= runtime_.emulator ? emulation.slowness : 1;
  job.seconds_for_threads = std::min(job.seconds_for_threads, limits_.call_seconds * timeouts.calls);
  // Such a signal may have come from outside, as when memory runs out. It is the plugin's doing only if it recurs.
  const bool can_be_repeated = !job.instrumentation && !has_waiting_player_;
  Outcome outcome = play_once(job, timeouts);
  return was_killed(outcome) && can_be_repeated ? play_once(job, timeouts) : outcome;
}

/// A player that waits has the runner's state, unless it has been sent another.
void Supervisor::send(Job& job)
{
  job.repeats_default_state = job.default_state == runners_default_state_;
  if (job.repeats_default_state) {
    State state = std::exchange(job.default_state, {});
    runner_->send(framed(job));
    job.default_state = std::move(state);
    return;
  }
  runners_default_state_ = has_waiting_player_ ? std::nullopt : std::optional{job.default_state};
  runner_->send(framed(job));
}

Outcome Supervisor::play_once(Job& job, const TimeoutShares& timeouts)
{
  journal_.clear();
  if (!runner_) {
    Launch launch = runtime_.launch();
    launch.bundle = real_path(job.binary);
    launch.is_sandboxed = limits_.is_sandboxed;
    launch.journal = journal_.descriptor();
    runner_.emplace(launch);
    runners_default_state_.reset();
  }
  send(job);

  const Ending ending = await_ending(job, timeouts);
  Outcome outcome{{}, runner_->take_output(), journal_.progress().moment()};
  // A UI leaves grabs and windows on its display, and settings in its home folder.
  if (!ending.wait_status || runtime_.has_display) {
    runner_.reset();
  }
  outcome.observations = journal_.read();
  // A thread, or damage from an earlier script, may have ended a waiting player before it called the plugin.
  const bool was_player_waiting = std::exchange(has_waiting_player_, ending.is_waiting);
  const bool has_played = ending.wait_status && ending.has_started && outcome.last_moment.call != Call::none;
  if (was_player_waiting && !has_played && !ending.passed_limit) {
    return {{{seen::Abandoned{}}}};
  }
  explain_ending(ending, outcome);
  for (Observation& observation : outcome.observations) {
    if (runtime_.emulator) {
      allow_for_emulation(*runtime_.emulator, observation);
    }
    observation.stack = observation.stack.empty() ? Stack{} : symbolise(observation.stack);
    if (auto* crash = std::get_if<seen::Crash>(&observation.fact)) {
      crash->is_in_allocator =
        std::any_of(observation.stack.begin(), observation.stack.end(), is_in_heap_bookkeeping) ||
        ends_with_allocators_complaint(outcome.output);
    }
  }
  read_tool_report(job.binary, outcome);
  return outcome;
}

bool Supervisor::read_notices(pid_t& player, Ending& ending)
{
  std::string& received = runner_->received();
  for (Notice notice; wire::decode(received, notice); received.erase(0, sizeof notice)) {
    if (notice.kind == Notice::Kind::started && player == 0 && notice.value > 1) {
      player = notice.value;
      ending.has_started = true;
    } else if ((notice.kind == Notice::Kind::ended || notice.kind == Notice::Kind::waiting) && player != 0 &&
               !ending.wait_status) {
      ending.wait_status = notice.value;
      ending.is_waiting = notice.kind == Notice::Kind::waiting;
    } else {
      return false;
    }
  }
  return true;
}

Supervisor::Ending Supervisor::await_ending(const Job& job, const TimeoutShares& timeouts)
{
  Ending ending;
  Overhead overhead = runtime_.emulator ? emulation : Overhead{};
  overhead.mebibytes += mebibytes_of_our_copies(job);
  Watchdog watchdog{limits_, timeouts, overhead};
  pid_t player = 0;
  const auto start = std::chrono::steady_clock::now();
  while (runner_->exchange(watchdog_period) && read_notices(player, ending) && !ending.wait_status) {
    // Most scripts are over long before they could reach a limit.
    if (std::chrono::steady_clock::now() - start < watchdog_period) {
      continue;
    }
    watchdog.watch(player);
    ending.passed_limit = watchdog.check(journal_.progress().calls_begun, journal_.progress().call);
    if (ending.passed_limit) {
      ask_for_stack(player);
      break;
    }
  }
  return ending;
}

void Supervisor::ask_for_stack(pid_t player)
{
  if (player == 0 || tgkill(player, player, stack_request_signal) != 0) {
    return;
  }
  const int periods = periods_to_wait_for_stack * (runtime_.emulator ? 2 : 1);
  for (int period = 0; period < periods && runner_->received().empty(); ++period) {
    runner_->exchange(watchdog_period);
  }
}

void Supervisor::explain_ending(const Ending& ending, Outcome& outcome) const
{
  const Moment moment = outcome.last_moment;
  // The notice of a player comes before any of the plugin's code is run.
  if (moment.call == Call::none || !ending.has_started) {
    const std::string words =
      outcome.output.empty() ? "it ended without a word" : shortened(trimmed(outcome.output), 500);
    if (runtime_.tool == Runtime::Tool::none && runtime_.preloads.empty() && !runtime_.emulator) {
      throw Failure{"the runner does not work: {}", words};
    }
    outcome.observations = {{seen::ToolError{seen::ToolError::Kind::tool_failure}, moment,
                             "it does not start on this machine: " + words.substr(0, words.find('\n'))},
                            {seen::Abandoned{}, moment}};
    return;
  }
  if (ending.passed_limit) {
    // The runner answers a request for its stack with a hang, whatever the reason was.
    const auto answer = std::find_if(outcome.observations.begin(), outcome.observations.end(),
                                     [](const auto& seen) { return std::holds_alternative<seen::Hang>(seen.fact); });
    Observation& observation =
      answer != outcome.observations.end() ? *answer : outcome.observations.emplace_back(Observation{{}, moment});
    observation.fact = *ending.passed_limit;
    return;
  }
  if (journal_.progress().is_finished != 0 || outcome.has_any<seen::Crash, seen::Exit, seen::Hang>()) {
    return;
  }
  outcome.observations.push_back(ending_of(ending.wait_status.value_or(SIGKILL), moment));
}

void Supervisor::read_tool_report(const std::string& library, Outcome& outcome) const
{
  const Observation* report = outcome.find<seen::ToolReport>();
  const std::string text = report != nullptr ? report->text : "";
  std::vector<Observation> errors;
  if (runtime_.tool == Runtime::Tool::valgrind) {
    std::vector<std::uint64_t> bases;
    outcome.each<seen::ModuleBase>(
      [&](seen::ModuleBase base, const Observation& /*observation*/) { bases.push_back(base.address); });
    errors = read_valgrind_report(text, bases);
  } else if (runtime_.tool != Runtime::Tool::none || runtime_.is_instrumented) {
    std::vector<bool> leak_checks;
    outcome.each<seen::LeakCheck>(
      [&](seen::LeakCheck check, const Observation& /*observation*/) { leak_checks.push_back(check.has_leaks != 0); });
    // Beside AddressSanitizer, GCC's UBSan ignores its log path and prints.
    errors = read_sanitizer_report(text + "\n" + (runtime_.is_instrumented ? outcome.output : ""), leak_checks);
    for (Observation& error : errors) {
      error.stack = symbolise(error.stack);
    }
  }
  // Valgrind names a library by what its link leads to.
  const std::string target = errors.empty() ? library : real_path(library);
  for (Observation& error : errors) {
    for (Frame& frame : error.stack) {
      frame.module = frame.module == target ? library : frame.module;
      frame.function_offset = function_start(frame);
    }
    error.moment = outcome.last_moment;
    outcome.observations.push_back(std::move(error));
  }
}

} // namespace lv2check
