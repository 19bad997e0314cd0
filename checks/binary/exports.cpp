#include "checks/data/data_checks.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/symbol_names.hpp"
#include "validator/base/text.hpp"
#include "validator/model/contents.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>
#include <array>

namespace lv2check {
namespace {

// Unlike -fvisibility=hidden, this also works on static libraries, and on headers that export their classes.
#define ONLY_ENTRY_POINTS "link with -Wl,--version-script=FILE, where FILE holds \"{ global: lv2*; local: *; };\""

const Rule unique_symbol{{
  .id = "binary/unique-symbol",
  .severity = Severity::warning,
  .spec = LV2_CORE__binary,
  .summary = "A library exports no GNU-unique symbol of its own",
  .help = "all plugins with this symbol share one copy, whatever their version, and none is ever "
          "unloaded; " ONLY_ENTRY_POINTS,
  .details = "Those of the C++ standard library do not count.",
}};

const Rule clashing_symbol{{
  .id = "binary/clashing-symbol",
  .severity = Severity::warning,
  .spec = LV2_CORE__binary,
  .summary = "A library exports no name that a host or its libraries are likely to have too",
  .help =
    "the host's symbol of this name would be used in place of the plugin's; make it static, or " ONLY_ENTRY_POINTS,
  .details =
    "These are global names of one word, and those that start with a common verb. A library that is linked with "
    "-Bsymbolic keeps its own, and is not reported. Nor is a name that has the bundle's name in it.",
}};

const Rule exported_symbols{{
  .id = "binary/exported-symbols",
  .severity = Severity::note,
  .spec = LV2_CORE__binary,
  .summary = "A library exports only its entry points",
  .help = "it loads faster and cannot clash if you " ONLY_ENTRY_POINTS,
  .details = "The standard library's templates, the toolchain's own symbols and lv2_generate_ttl do not count.",
}};

constexpr std::size_t names_shown = 3;

bool is_expected(std::string_view symbol)
{
  constexpr auto names = std::to_array<std::string_view>({"lv2_descriptor", "lv2_lib_descriptor", "lv2ui_descriptor",
                                                          "lv2_generate_ttl", "_init", "_fini", "_edata", "_end"});
  return contains(names, symbol) || symbol.starts_with("lv2_dyn_manifest_") || symbol.starts_with("__") ||
         symbol.starts_with("DW.ref.");
}

bool is_clash_prone(const std::string& symbol, const std::string& project)
{
  constexpr auto verbs =
    std::to_array<std::string_view>({"connect", "create", "destroy", "end", "extension", "free", "get", "init", "load",
                                     "process", "read", "reset", "run", "set", "update", "work", "write"});
  const std::string name = readable_function_name(symbol);
  if (name.find_first_of(":< ") != std::string::npos) {
    return false;
  }
  // A C++ function's parameters are part of its symbol, so it clashes only if they are plain types as well.
  const bool has_own_types =
    symbol != name && symbol.find_first_of("0123456789", symbol.find(name) + name.size()) != std::string::npos;
  const std::size_t word_end = name.find_first_of("_ABCDEFGHIJKLMNOPQRSTUVWXYZ", 1);
  const bool is_projects =
    word_end != std::string::npos && !project.empty() && has_substring(lower_case(name.substr(word_end)), project);
  return !has_own_types && !is_projects &&
         (word_end == std::string::npos || contains(verbs, std::string_view{name}.substr(0, word_end)));
}

void report(const Rule& rule, Place place, const std::string& path, std::string_view noun,
            const std::vector<std::string>& symbols, Findings& findings)
{
  if (symbols.empty()) {
    return;
  }
  // Each common name has to be dealt with, while one setting of the linker ends all the others.
  const std::size_t shown = &rule == &clashing_symbol ? symbols.size() : std::min(symbols.size(), names_shown);
  std::vector<std::string> names;
  for (std::size_t index = 0; index < shown; ++index) {
    names.push_back(shortened(readable_symbol_name(symbols[index]), 70));
  }
  Draft& draft = findings.add(rule, place, "{} exports {}: ", file_name(path), counted(symbols.size(), noun));
  draft.caused_by("{} exports {}: {}{}").finding.message += join(names, ", ") + (shown < symbols.size() ? ", ..." : "");
}

void check_library(const std::string& path, const BinaryFile& file, const std::string& project, Place place,
                   Findings& findings)
{
  std::vector<std::string> unique;
  std::vector<std::string> clashing;
  std::vector<std::string> others;
  for (const ExportedSymbol& symbol : file.exports) {
    if (is_expected(symbol.name) || is_standard_library_symbol(symbol.name)) {
      continue;
    }
    const bool clashes =
      !file.binds_symbolically && !symbol.name.starts_with("_ZN") && is_clash_prone(symbol.name, project);
    (symbol.is_unique ? unique : (clashes ? clashing : others)).push_back(symbol.name);
  }
  report(unique_symbol, place, path, "GNU-unique symbol", unique, findings);
  report(clashing_symbol, place, path, "common name", clashing, findings);
  report(exported_symbols, place, path, "needless symbol", others, findings);
}

} // namespace

void check_exports(const Bundle& bundle, Findings& findings)
{
  const std::string_view folder = file_name(bundle.folder);
  const std::string project = lower_case(folder.substr(0, folder.find_first_of(".-_")));
  std::unordered_set<std::string> checked;
  for (const FileLink& link : bundle.links) {
    const std::string path = linked_path(link.statement);
    if (const BinaryFile* file = bundle.loadable_library(path); file != nullptr && checked.insert(path).second) {
      check_library(path, *file, project, link.statement->place(), findings);
    }
  }
}

} // namespace lv2check
