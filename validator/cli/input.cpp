#include "validator/cli/input.hpp"

#include "reports/json_reader.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/cli/output.hpp"
#include "validator/gate/gate.hpp"

namespace lv2check {
namespace {

constexpr std::size_t config_size_limit = std::size_t{16} << 20U;
constexpr std::size_t report_size_limit = std::size_t{512} << 20U;

Report read_report_file(const std::string& file)
{
  const std::string document = read_file(file, report_size_limit);
  try {
    return read_json_report(document);
  } catch (const Failure& failure) {
    throw Failure{"cannot read the report {}: {}", file, failure.what()};
  }
}

void add_rule_settings(const std::string& option, const std::vector<std::string>& globs,
                       std::optional<Severity> severity, Config& config)
{
  for (std::string glob : globs) {
    // A name that only one family has needs no family.
    if (const std::vector<const Rule*> named = rules_meant_by(glob);
        !matches_some_rule(glob) && named.size() == 1 && named.front()->id.ends_with("/" + glob)) {
      glob = named.front()->id;
      print_failure(fmt::format("{}: taking that for {}", option, glob));
    }
    if (!matches_some_rule(glob)) {
      throw Failure{"{}: {}", option, describe_unknown_rule(glob)};
    }
    config.rules.push_back({glob, severity, fmt::format("{} {}", option, glob), true});
  }
}

} // namespace

Leftovers GateInput::apply_to(Report& report) const
{
  return apply_gate(config, baseline ? &*baseline : nullptr, report);
}

GateInput read_gate_input(const GateOptions& options)
{
  GateInput input;
  input.config_file = options.config_file.empty() && !options.ignores_config ? find_config(".") : options.config_file;
  if (!input.config_file.empty()) {
    input.config_text = read_file(input.config_file, config_size_limit);
    input.config = parse_config(input.config_text, input.config_file);
  }
  input.config.is_strict = input.config.is_strict || options.is_strict;
  add_rule_settings("--ignore", options.ignored_rules, std::nullopt, input.config);
  add_rule_settings("--error", options.error_rules, Severity::error, input.config);
  if (const std::string& file = options.baseline_file.empty() ? input.config.baseline_file : options.baseline_file;
      !file.empty()) {
    input.baseline = read_report_file(file);
    for (const PlacedFinding& old : all_findings(*input.baseline)) {
      if (old.finding.fingerprint.empty()) {
        throw Failure{"cannot use {} as a baseline: a finding has no \"fingerprint\"", file};
      }
    }
  }
  return input;
}

std::vector<NamedReport> read_reports(const std::vector<std::string>& files)
{
  std::vector<NamedReport> reports;
  reports.reserve(files.size());
  for (const std::string& file : files) {
    reports.push_back({file, read_report_file(file)});
  }
  return reports;
}

} // namespace lv2check
