#include "reports/json_report.hpp"
#include "reports/rule_pages.hpp"
#include "reports/site/site.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/interruption.hpp"
#include "validator/base/text.hpp"
#include "validator/cli/command_line.hpp"
#include "validator/cli/input.hpp"
#include "validator/cli/output.hpp"
#include "validator/engine/check.hpp"
#include "validator/engine/diff.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <csignal>
#include <initializer_list>

namespace lv2check {
namespace {

Report check_with_progress(const CheckOptions& options)
{
  const ProgressLine progress;
  return check(options,
               [&](std::size_t done, std::size_t total, std::string_view uri) { progress.show(done, total, uri); });
}

ExitStatus execute(const CheckCommand& command)
{
  const GateInput gate = read_gate_input(command.gate);
  CheckOptions options = command.options;
  options.level = command.level.value_or(gate.config.level.value_or(options.level));
  options.seed = command.seed.value_or(gate.config.seed.value_or(options.seed));
  options.limits.call_seconds = command.timeout.value_or(gate.config.timeout.value_or(options.limits.call_seconds));
  options.is_strict = gate.config.is_strict;

  check_report_files(command.output);
  defer_interruptions();
  Report report = check_with_progress(options);
  throw_if_interrupted();
  gate.apply_to(report);
  return deliver(std::move(report), command.output);
}

ExitStatus execute(const ReplayCommand& command)
{
  if (command.uses_debugger) {
    replay_in_debugger(command.options);
  }
  check_report_files(command.output);
  defer_interruptions();
  const Report report = replay(command.options);
  throw_if_interrupted();
  OutputOptions output = command.output;
  output.is_verbose = output.is_verbose || summarise(report).notes > 0;
  return deliver(report, output);
}

ExitStatus execute(const DiffCommand& command)
{
  const GateInput gate = read_gate_input(command.gate);
  check_report_files(command.output);
  Report report = diff(command.old_target, command.new_target, gate.config.is_strict);
  gate.apply_to(report);
  return deliver(std::move(report), command.output);
}

ExitStatus execute(const MergeCommand& command)
{
  check_report_files(command.output);
  return deliver(merge(read_reports(command.files)), command.output);
}

ExitStatus execute(const SiteCommand& command)
{
  const Report report = merge(read_reports(command.files));
  write_site(site_files(report, command.title), command.folder);
  for (const std::string& failure : report.failures) {
    print_failure(failure);
  }
  return report.failures.empty() ? ExitStatus::passed : ExitStatus::could_not_check;
}

ExitStatus execute(const RulesCommand& command)
{
  const auto write =
    command.format == Format::json ? json_rules : (command.format == Format::markdown ? rule_manual : rule_list);
  print(write(all_rules()));
  return ExitStatus::passed;
}

ExitStatus execute(const ExplainCommand& command)
{
  const Rule* rule = find_rule(command.rule);
  if (rule == nullptr) {
    throw Failure{"{}", describe_unknown_rule(command.rule)};
  }
  print(rule_explanation(*rule));
  return ExitStatus::passed;
}

ExitStatus execute(const PrintCommand& command)
{
  print(command.text);
  return ExitStatus::passed;
}

/// Undoes what a caller can leave behind that would break the handling of child processes.
void normalise_process()
{
  std::signal(SIGCHLD, SIG_DFL);
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) < 0) {
      // Read-only, so that writing to a closed stream still fails.
      open("/dev/null", O_RDONLY);
    }
  }
}

} // namespace
} // namespace lv2check

int main(int count, char** arguments)
{
  using namespace lv2check;
  ExitStatus status = ExitStatus::could_not_check;
  try {
    normalise_process();
    // A large bundle takes a hundred megabytes in small pieces, so grow the heap in few steps.
    mallopt(M_TOP_PAD, 16 << 20);
    status = std::visit([](const auto& command) { return execute(command); }, parse_command_line(count, arguments));
  } catch (const Interrupted&) {
    print_failure("interrupted");
  } catch (const std::exception& failure) {
    print_failure(failure.what());
  }
  end_if_interrupted();
  return static_cast<int>(status);
}
