#include "validator/frameworks/profiles.hpp"

#include "validator/findings/rule.hpp"
#include "validator/toml/table.hpp"

namespace lv2check {
namespace {

FrameworkProfile read_framework(const EmbeddedFile& file)
{
  const TomlTable table = TomlTable::parse(file.text, std::string{file.name});
  table.allow_only({"name", "versions_tried", "marks", "files", "functions", "fault"});
  FrameworkProfile profile{table.text("name").value(), table.texts("marks").value(), table.texts("files").value(),
                           table.texts("functions").value()};
  for (const TomlTable& fault : table.tables("fault")) {
    fault.allow_only({"rule", "message", "after", "marks", "most_sites", "help"});
    const std::string rule = fault.text("rule").value();
    if (find_rule(rule) == nullptr) {
      fault.reject("rule", describe_unknown_rule(rule));
    }
    profile.faults.push_back({rule, fault.text("message").value_or("*"), fault.text("after").value_or("*"),
                              fault.texts("marks").value_or(std::vector<std::string>{}), fault.count("most_sites"),
                              fault.text("help").value()});
  }
  return profile;
}

} // namespace

const std::vector<FrameworkProfile>& framework_profiles()
{
  static const std::vector<FrameworkProfile> profiles = [] {
    std::vector<FrameworkProfile> all;
    for (const EmbeddedFile& file : embedded_frameworks()) {
      all.push_back(read_framework(file));
    }
    return all;
  }();
  return profiles;
}

} // namespace lv2check
