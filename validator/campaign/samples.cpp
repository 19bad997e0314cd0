#include "validator/campaign/samples.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/model/contents.hpp"
#include "validator/model/uris.hpp"
#include "validator/script/host/abilities.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <map>

namespace lv2check {
namespace {

constexpr int files_of_one_kind = 4;

/// A few of each kind of file, since a bundle may hold hundreds of one.
void add_files(const std::string& path, int depth, std::map<std::string, int>& kinds, std::vector<std::string>& files)
{
  const FileKind kind = file_kind(path);
  const std::string_view name = file_name(path);
  const std::string ending = lower_case(name.substr(std::min(name.rfind('.'), name.size())));
  if (kind == FileKind::regular && ending != ".ttl" && ending != ".so" && !contains(files, path)) {
    ++kinds[ending];
    if (kinds[ending] <= files_of_one_kind) {
      files.push_back(path);
    }
  }
  for (const std::string& entry : kind == FileKind::directory && depth > 0 && access(path.c_str(), R_OK) == 0
                                    ? list_folder(path)
                                    : std::vector<std::string>{}) {
    add_files(fmt::format("{}/{}", path, entry), depth - 1, kinds, files);
  }
}

} // namespace

std::vector<std::string> find_samples(const Bundle& bundle, const Plugin& plugin, const std::vector<std::string>& named,
                                      Ledger& ledger)
{
  constexpr int depth = 3;
  const std::vector<Parameter> parameters = reachable_parameters(plugin);
  if (std::none_of(parameters.begin(), parameters.end(),
                   [](const Parameter& parameter) { return parameter.type == ValueType::path; })) {
    return {};
  }
  std::vector<std::string> files;
  std::map<std::string, int> kinds;
  for (const std::string& path : named) {
    if (file_kind(path) == FileKind::regular) {
      files.push_back(absolute_path(path));
    } else {
      add_files(absolute_path(path), depth, kinds, files);
    }
  }
  const std::size_t limit = files.size() + budget::samples.amount;
  // What the default state and the presets name is sure to be of the right kind.
  for (const Parameter& parameter : parameters) {
    for (const Statement* statement :
         parameter.type == ValueType::path ? bundle.graph.with_predicate(parameter.uri) : Statements{}) {
      add_files(linked_path(statement), 0, kinds, files);
    }
  }
  add_files(bundle.folder, depth, kinds, files);

  std::uint64_t left_out = files.size() - std::min(files.size(), limit);
  for (const auto& [ending, count] : kinds) {
    left_out += static_cast<std::uint64_t>(std::max(count - files_of_one_kind, 0));
  }
  std::vector<std::string> samples;
  for (std::string& file : files) {
    file.erase(0, file.starts_with(bundle.folder + "/") ? bundle.folder.size() + 1 : 0);
    if (samples.size() < limit && !contains(samples, file) && !find_invalid_utf8(file)) {
      samples.push_back(file);
    }
  }
  ledger.note(budget::samples, samples.size(), samples.size() + left_out);
  return samples;
}

} // namespace lv2check
