#include "validator/hosts/profiles.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/names.hpp"
#include "validator/toml/table.hpp"

#include <fmt/format.h>

namespace lv2check {
namespace {

HostProfile read_profile(const EmbeddedFile& file)
{
  const TomlTable table = TomlTable::parse(file.text, std::string{file.name});
  table.allow_only({"name", "source", "features", "checks_features", "refused_features", "options", "port_types",
                    "limit", "refused_findings", "ui_types", "ui_features", "habits"});
  const auto list = [&](const char* key) { return table.texts(key).value_or(std::vector<std::string>{}); };

  HostProfile profile{{std::string{file.name.substr(0, file.name.find('.'))}, table.text("name").value_or("")},
                      list("features"),
                      table.flag("checks_features").value_or(true),
                      list("refused_features"),
                      table.texts("options"),
                      table.texts("port_types"),
                      {},
                      list("refused_findings"),
                      table.texts("ui_types"),
                      table.texts("ui_features")};
  for (const TomlTable& source : table.tables("source")) {
    source.allow_only({"repository", "file", "version"});
    profile.description.sources.push_back(fmt::format(
      "{} in {}, {}", source.text("file").value(), source.text("repository").value(), source.text("version").value()));
  }
  for (const TomlTable& limit : table.tables("limit")) {
    limit.allow_only({"type", "direction", "least", "most"});
    profile.limits.push_back({limit.text("type").value(), limit.choice("direction", {"input", "output"}) == 0U,
                              limit.count("least").value_or(0), limit.count("most")});
  }
  for (const std::string& name : list("habits")) {
    const std::optional<Habit> habit = value_named<Habit>(name);
    if (!habit) {
      table.reject("habits", fmt::format("there is no habit \"{}\"", name));
    }
    profile.habits.push_back(*habit);
  }
  for (const std::string& id : profile.refused_findings) {
    if (find_rule(id) == nullptr) {
      table.reject("refused_findings", describe_unknown_rule(id));
    }
  }
  return profile;
}

} // namespace

const std::vector<HostProfile>& host_profiles()
{
  static const std::vector<HostProfile> profiles = [] {
    std::vector<HostProfile> all;
    for (const EmbeddedFile& file : embedded_profiles()) {
      all.push_back(read_profile(file));
    }
    return all;
  }();
  return profiles;
}

} // namespace lv2check
