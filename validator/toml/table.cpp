#include "validator/toml/table.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/text.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <limits>

namespace lv2check {

struct TomlTable::Node {
  std::shared_ptr<const toml::table> document;
  const toml::table& table;
  std::string file_name;
};

namespace {

std::string suggestion_for(std::string_view word, const std::vector<std::string_view>& candidates)
{
  const auto meant = likely_meant(word, candidates);
  return meant ? fmt::format("did you mean \"{}\"?", *meant)
               : "it can be " + join({candidates.begin(), candidates.end()}, ", ");
}

} // namespace

TomlTable TomlTable::parse(std::string_view text, const std::string& file_name)
{
  if (find_invalid_utf8(text) || has_substring(text, {"\0", 1})) {
    throw Failure{"{}: the file is not UTF-8; save it in that encoding", file_name};
  }
  try {
    const auto document = std::make_shared<const toml::table>(toml::parse(text));
    return TomlTable{std::make_shared<const Node>(Node{document, *document, file_name})};
  } catch (const toml::parse_error& error) {
    throw Failure{"{}:{}: {}", file_name, error.source().begin.line, error.description()};
  }
}

void TomlTable::allow_only(const std::vector<std::string_view>& known_keys) const
{
  for (const std::string& key : keys()) {
    if (!contains(known_keys, key)) {
      reject(key, fmt::format("there is no key \"{}\"; {}", key, suggestion_for(key, known_keys)));
    }
  }
}

std::vector<std::string> TomlTable::keys() const
{
  std::vector<std::string> all;
  for (const auto& [key, value] : node_->table) {
    all.emplace_back(key.str());
  }
  return all;
}

template<class Value>
std::optional<Value> TomlTable::exactly(std::string_view key, std::string_view kind) const
{
  std::optional<Value> value = node_->table[key].value_exact<Value>();
  if (!value && node_->table.contains(key)) {
    reject(key, fmt::format("\"{}\" has to be {}", key, kind));
  }
  return value;
}

std::optional<std::string> TomlTable::text(std::string_view key) const
{
  return exactly<std::string>(key, "a string in quotes");
}

std::optional<bool> TomlTable::flag(std::string_view key) const
{
  return exactly<bool>(key, "true or false");
}

std::optional<std::uint32_t> TomlTable::count(std::string_view key) const
{
  if (!exactly<std::int64_t>(key, "a whole number")) {
    return std::nullopt;
  }
  return static_cast<std::uint32_t>(*number(key, 0, std::numeric_limits<std::uint32_t>::max()));
}

std::optional<double> TomlTable::number(std::string_view key, double least, double most) const
{
  const std::optional<double> value = node_->table[key].value<double>();
  if (node_->table.contains(key) && !(value >= least && value <= most)) {
    reject(key, fmt::format("\"{}\" has to be a number from {} to {}", key, least, most));
  }
  return value;
}

std::optional<std::size_t> TomlTable::choice(std::string_view key, const std::vector<std::string_view>& names) const
{
  const std::optional<std::string> name = text(key);
  if (name && !contains(names, *name)) {
    reject(key, fmt::format("\"{}\" cannot be \"{}\"; {}", key, *name, suggestion_for(*name, names)));
  }
  return name ? std::optional{static_cast<std::size_t>(std::find(names.begin(), names.end(), *name) - names.begin())}
              : std::nullopt;
}

std::optional<std::vector<std::string>> TomlTable::texts(std::string_view key) const
{
  if (!node_->table.contains(key)) {
    return std::nullopt;
  }
  const toml::array* list = node_->table[key].as_array();
  if (list == nullptr || (!list->empty() && !list->is_homogeneous(toml::node_type::string))) {
    reject(key, fmt::format("\"{}\" has to be a list of strings", key));
  }
  std::vector<std::string> all;
  for (const toml::node& element : *list) {
    all.push_back(element.as_string()->get());
  }
  return all;
}

std::optional<TomlTable> TomlTable::table(std::string_view key) const
{
  if (!node_->table.contains(key)) {
    return std::nullopt;
  }
  const toml::table* inner = node_->table[key].as_table();
  if (inner == nullptr) {
    reject(key, fmt::format("\"{0}\" has to be a table, which starts with [{0}]", key));
  }
  return TomlTable{std::make_shared<const Node>(Node{node_->document, *inner, node_->file_name})};
}

std::vector<TomlTable> TomlTable::tables(std::string_view key) const
{
  if (!node_->table.contains(key)) {
    return {};
  }
  const toml::array* list = node_->table[key].as_array();
  if (list == nullptr || (!list->empty() && !list->is_array_of_tables())) {
    reject(key, fmt::format("each \"{0}\" has to start with [[{0}]]", key));
  }
  std::vector<TomlTable> all;
  for (const toml::node& element : *list) {
    all.push_back(
      TomlTable{std::make_shared<const Node>(Node{node_->document, *element.as_table(), node_->file_name})});
  }
  return all;
}

std::string TomlTable::position(std::string_view key) const
{
  const toml::node* value = node_->table.get(key);
  return fmt::format("{}:{}", node_->file_name,
                     (value != nullptr ? value->source() : node_->table.source()).begin.line);
}

void TomlTable::reject(std::string_view key, std::string_view complaint) const
{
  throw Failure{"{}: {}", position(key), complaint};
}

} // namespace lv2check
