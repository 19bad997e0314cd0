#include "validator/process/supervisor.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/process/symboliser.hpp"
#include "validator/process/tool_reports.hpp"
#include "validator/protocol/channel.hpp"

#include <sys/wait.h>

#include <algorithm>

namespace lv2check {
namespace {

using namespace std::chrono_literals;

constexpr std::chrono::milliseconds watchdog_period = 20ms;
constexpr int periods_to_wait_for_stack = 15;

bool was_killed(const Outcome& outcome)
{
  const Observation* crash = outcome.find<seen::Crash>();
  if (crash == nullptr) {
    return false;
  }
  const int signal = std::get<seen::Crash>(crash->fact).signal;
  return signal == SIGKILL || signal == SIGTERM || signal == SIGINT || signal == SIGHUP;
}

std::uint64_t offset_in_module(std::uint64_t address, const Outcome& outcome)
{
  std::uint64_t nearest = 0;
  outcome.each<seen::ModuleBase>([&](seen::ModuleBase base, const Observation& /*observation*/) {
    nearest = base.address <= address ? std::max(nearest, base.address) : nearest;
  });
  return address - nearest;
}

} // namespace

Outcome Supervisor::play(Job job, const Patience& patience)
{
  job.is_under_tool = runtime_.tool != Runtime::Tool::none;
  job.seconds_for_threads =
    std::min(job.seconds_for_threads, limits_.call_seconds * runtime_.slowness * patience.calls);
  // Such a signal may have come from outside, as when memory runs out. It is the plugin's doing only if it recurs.
  Outcome outcome = play_once(job, patience);
  return was_killed(outcome) ? play_once(job, patience) : outcome;
}

Outcome Supervisor::play_once(const Job& job, const Patience& patience)
{
  journal_.clear();
  if (!runner_) {
    Launch launch = runtime_.launch();
    launch.bundle = real_path(job.binary);
    launch.is_sandboxed = limits_.is_sandboxed;
    launch.journal = journal_.descriptor();
    runner_.emplace(launch);
  }
  runner_->send(framed(job));

  const Ending ending = await_ending(patience);
  Outcome outcome{{}, runner_->take_output(), limits_.is_sandboxed, journal_.progress().moment()};
  if (!ending.wait_status) {
    runner_.reset();
  }
  outcome.observations = journal_.read();
  explain_ending(ending, outcome);
  for (Observation& observation : outcome.observations) {
    observation.stack = symbolise(observation.stack);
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
    } else if (notice.kind == Notice::Kind::ended && player != 0) {
      ending.wait_status = notice.value;
    } else {
      return false;
    }
  }
  return true;
}

Supervisor::Ending Supervisor::await_ending(const Patience& patience)
{
  Ending ending;
  Limits limits = limits_;
  limits.call_seconds *= runtime_.slowness;
  limits.memory_mebibytes *= runtime_.tool != Runtime::Tool::none ? 2 : 1;
  Watchdog watchdog{limits, patience};
  pid_t player = 0;
  while (runner_->exchange(watchdog_period) && read_notices(player, ending) && !ending.wait_status) {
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
  for (int period = 0; period < periods_to_wait_for_stack && runner_->received().empty(); ++period) {
    runner_->exchange(watchdog_period);
  }
}

void Supervisor::explain_ending(const Ending& ending, Outcome& outcome) const
{
  const Moment moment = outcome.last_moment;
  // The notice of a player comes before any of the plugin's code is run.
  if (moment.call == Call::none || !ending.has_started) {
    throw Failure{"the runner does not work: {}",
                  outcome.output.empty() ? "it ended without a word" : shortened(trimmed(outcome.output), 500)};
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
  const int status = ending.wait_status.value_or(SIGKILL);
  const Fact fact = WIFEXITED(status) ? Fact{seen::Exit{WEXITSTATUS(status)}} : Fact{seen::Crash{WTERMSIG(status)}};
  outcome.observations.push_back({fact, moment});
}

void Supervisor::read_tool_report(const std::string& library, Outcome& outcome) const
{
  const Observation* report = outcome.find<seen::ToolReport>();
  const std::string text = report != nullptr ? report->text : "";
  std::vector<Observation> errors;
  if (runtime_.tool == Runtime::Tool::valgrind) {
    errors = read_valgrind_report(text);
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
      frame.offset = runtime_.tool == Runtime::Tool::valgrind ? offset_in_module(frame.offset, outcome) : frame.offset;
    }
    error.moment = outcome.last_moment;
    outcome.observations.push_back(std::move(error));
  }
}

} // namespace lv2check
