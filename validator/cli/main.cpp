#include "reports/json_report.hpp"
#include "reports/rule_pages.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/interruption.hpp"
#include "validator/base/text.hpp"
#include "validator/cli/command_line.hpp"
#include "validator/cli/output.hpp"
#include "validator/engine/check.hpp"
#include "validator/engine/diff.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <csignal>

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
  check_report_files(command.output);
  defer_interruptions();
  const Report report = check_with_progress(command.options);
  throw_if_interrupted();
  return deliver(report, command.output);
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
  check_report_files(command.output);
  return deliver(diff(command.old_target, command.new_target, command.is_strict), command.output);
}

ExitStatus execute(const RulesCommand& command)
{
  switch (command.format) {
  case Format::text: print(rule_list(all_rules())); break;
  case Format::json: print(json_rules(all_rules())); break;
  case Format::markdown: print(rule_manual(all_rules())); break;
  }
  return ExitStatus::passed;
}

ExitStatus execute(const ExplainCommand& command)
{
  std::vector<std::string_view> ids;
  for (const Rule* rule : all_rules()) {
    if (rule->id == command.rule) {
      print(rule_explanation(*rule));
      return ExitStatus::passed;
    }
    ids.push_back(rule->id);
  }
  const auto meant = likely_meant(command.rule, ids);
  throw Failure{"there is no rule \"{}\"; {}", command.rule,
                meant ? fmt::format("did you mean {}?", *meant) : "lv2check rules lists them"};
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
