#include "reports/next_commands.hpp"

#include "validator/base/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace lv2check {
namespace {

std::string options_to_repeat(const Report& report, const Reproducer& reproducer)
{
  return fmt::format("{}{}{}", reproducer.json.find(R"("open-ui")") != std::string::npos ? " --ui" : "",
                     report.level != name_of(Level::normal) ? " --level " + shell_word(report.level) : "",
                     report.seed != 1 ? fmt::format(" --seed {}", report.seed) : "");
}

} // namespace

std::vector<NextCommand> next_commands(const Report& report, const std::string& json_file, const std::string& sysroot)
{
  const std::vector<PlacedFinding> findings = findings_to_read(report);
  const auto first = std::find_if(findings.begin(), findings.end(), [&](const PlacedFinding& placed) {
    return fails_gate(placed.finding, report.is_strict);
  });
  if (first == findings.end()) {
    return {};
  }
  const std::string bundle = shell_word(first->bundle.path);
  const std::string rule = shell_word(first->finding.rule);
  if (!first->finding.framework.empty() && !report.is_replay) {
    return {{"lv2check init " + bundle, "excuses what the framework does, and fails on new faults"}};
  }
  std::vector<NextCommand> commands{{"lv2check explain " + rule, "says why it matters"}};
  if (first->finding.reproducer && first->plugin != nullptr) {
    const std::string plugin = summarise(report).plugins > 1 ? " --plugin " + shell_word(first->plugin->uri) : "";
    commands.push_back(
      json_file.empty()
        ? NextCommand{fmt::format("lv2check {}{}{} --report report.json", bundle, plugin,
                                  options_to_repeat(report, *first->finding.reproducer)),
                      "keeps the reproducers, for lv2check replay"}
        : NextCommand{fmt::format("lv2check replay {}{} --rule {}{}", shell_word(json_file), plugin, rule,
                                  report.is_replay ? " --gdb" : ""),
                      report.is_replay ? "stops at the fault" : "plays only that again, and passes once it is fixed"});
    commands.back().command += sysroot.empty() ? "" : " --sysroot " + shell_word(sysroot);
  }
  return commands;
}

} // namespace lv2check
