#include "validator/cli/init.hpp"

#include "reports/json_report.hpp"
#include "reports/wording.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/gate/config.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

namespace lv2check {
namespace {

constexpr const char* baseline_file_name = "lv2check-baseline.json";

std::string sound_setting(const std::string& folder)
{
  if (folder.empty()) {
    return "# sound = \"sound\"";
  }
  std::string escaped;
  for (const char letter : folder) {
    const auto code = static_cast<unsigned char>(letter);
    escaped += code < ' ' || code == 0x7F || letter == '"' || letter == '\\' ? fmt::format("\\u{:04x}", code)
                                                                             : std::string{letter};
  }
  return fmt::format("sound = \"{}\"", escaped);
}

std::string first_config(const InitCommand& command, const Report& report)
{
  return fmt::format(R"(# Settings for lv2check, which looks for this file in the working directory and above it.
version = {}

# The faults that were there when this file was made. They do not fail a run, and any new one does.
baseline = "{}"

# What JUCE, DPF or Faust does wrong by itself does not fail a run either. `lv2check -v` still shows it.
excuse_frameworks = true

# The baseline was made with these. Others may find more.
level = "{}"
seed = {}
{}
# With true, new warnings fail a run too.
strict = {}

# A change in the sound fails a run once `lv2check record` has filled this folder.
{}

[rules]
# A plugin that could not be run has not passed.
"run/not-run" = "error"
# Nor has one that loses its settings when a session is opened again.
"state/round-trip" = "error"

# To excuse one more finding, copy this and say why:
# [[suppress]]
# rule = "realtime/heap"
# frame = "Sampler::load"
# reason = "only while a file is being replaced"
)",
                     config_format_version, baseline_file_name, report.level, report.seed,
                     command.timeout ? fmt::format("timeout = {}\n", *command.timeout) : "", command.is_strict,
                     sound_setting(command.options.sound_folder));
}

/// A baseline is committed, and should be the same on every machine.
Report without_times_and_pictures(Report report)
{
  for (BundleReport& bundle : report.bundles) {
    for (PluginReport& plugin : bundle.plugins) {
      plugin.cost.reset();
      plugin.uis.clear();
      for (Finding& finding : plugin.findings) {
        finding.picture.clear();
      }
    }
  }
  return report;
}

std::string list_excused(const Report& report)
{
  std::string text;
  std::size_t count = 0;
  for (const PlacedFinding& placed : all_findings(report)) {
    if (placed.finding.severity != Severity::note) {
      text += fmt::format("  {}\n", inert(fmt::format("{}: {}", finding_label(placed.finding), headline(placed))));
      ++count;
    }
  }
  return count == 0 ? "There was nothing to excuse.\n"
                    : fmt::format("Excused {}:\n{}", counted(count, "finding"), text);
}

/// A suppression is not needless merely because its plugin was not checked, or not in full.
bool was_put_to_the_test(const SuppressionEntry& entry, const Report& report)
{
  bool has_met_a_plugin = entry.plugin.empty();
  for (const BundleReport& bundle : report.bundles) {
    for (const PluginReport& plugin : bundle.plugins) {
      const bool is_meant = entry.plugin.empty() || matches_glob(entry.plugin, plugin.uri);
      if (is_meant && (plugin.is_incomplete || plugin.is_unreadable)) {
        return false;
      }
      has_met_a_plugin = has_met_a_plugin || is_meant;
    }
  }
  // Only `diff`, --ui, --sound, --for and --max-load have these rules.
  const bool needs_option = has_trait(entry.rule, Trait::needs_record) || has_trait(entry.rule, Trait::needs_clock) ||
                            entry.rule.starts_with("target/");
  return has_met_a_plugin && !needs_option && !entry.rule.starts_with("compat/") && !entry.rule.starts_with("ui/");
}

} // namespace

void check_init_files()
{
  for (const char* name : {config_file_name, baseline_file_name}) {
    // A link that leads nowhere is somebody's too.
    if (struct stat status{}; lstat(name, &status) == 0) {
      throw Failure{"{} is there already, and init overwrites nothing; --refresh drops what is no longer needed, and "
                    "to start again, remove it",
                    name};
    }
  }
  if (access(".", W_OK) != 0) {
    throw Failure{"cannot write {}: {}", config_file_name, error_text(errno)};
  }
}

std::string start_gate(const InitCommand& command, const Report& report)
{
  if (!report.failures.empty()) {
    throw Failure{"nothing was written, as the check could not be finished: {}", report.failures.front()};
  }
  check_init_files();
  const std::string outer_config = find_config(".");
  write_file(baseline_file_name, json_report(without_times_and_pictures(report)));
  try {
    write_file(config_file_name, first_config(command, report));
  } catch (const Failure&) {
    unlink(baseline_file_name);
    throw;
  }

  std::string targets;
  for (const std::string& target : command.options.targets) {
    targets += " " + inert(shell_word(target));
  }
  return fmt::format(
    "{}\nWrote {} and {}. Commit both.\n{}\nIn CI, after the build, this fails on any new error:\n"
    "  lv2check{} --report lv2check-report.json\n\nTo see the excused findings in full:\n  lv2check{} --no-config\n{}",
    list_excused(report), config_file_name, baseline_file_name,
    outer_config.empty() ? "" : fmt::format("In this folder, {} no longer applies.\n", inert(outer_config)), targets,
    targets,
    command.options.sound_folder.empty()
      ? fmt::format("\nTo fail when the sound changes too, turn on `sound` in {}, and run:\n  lv2check record{}\n",
                    config_file_name, targets)
      : fmt::format("\nCommit {} too. To accept a change in the sound:\n  lv2check record{}\n",
                    inert(command.options.sound_folder), targets));
}

std::string refresh_gate(const GateInput& gate, Report report)
{
  if (!report.failures.empty()) {
    throw Failure{"nothing was changed, as the check could not be finished: {}", report.failures.front()};
  }
  const Leftovers leftovers = gate.apply_to(report);
  std::vector<std::string> dropped = report.unused_baseline_entries;
  std::vector<std::size_t> positions;
  for (std::size_t index = 0; index < leftovers.unused_suppressions.size(); ++index) {
    const std::size_t position = leftovers.unused_suppressions[index];
    if (was_put_to_the_test(gate.config.suppressions[position], report)) {
      positions.push_back(position);
      dropped.push_back(report.unused_suppressions[index]);
    }
  }
  if (!positions.empty()) {
    write_file(gate.config_file, without_suppressions(gate.config_text, gate.config_file, positions));
  }
  if (!report.unused_baseline_entries.empty() && leftovers.needed_baseline) {
    write_file(gate.config.baseline_file, json_report(*leftovers.needed_baseline));
  }

  std::string text = dropped.empty() ? "There was nothing to drop.\n" : "Dropped:\n";
  for (const std::string& entry : dropped) {
    text += fmt::format("  {}\n", inert(entry));
  }
  if (exit_status(report) == ExitStatus::failed) {
    text += "There are new findings too, which still fail a run.\n";
  }
  return text;
}

} // namespace lv2check
