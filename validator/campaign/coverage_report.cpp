#include "validator/campaign/coverage_report.hpp"

#include "checks/runtime/runtime_checks.hpp"
#include "validator/base/files.hpp"
#include "validator/process/symboliser.hpp"

#include <algorithm>
#include <iterator>
#include <span>

namespace lv2check {

namespace {

struct Unentered {
  const CodeMap::Function* function;
  std::uint64_t blocks;
};

std::vector<CodeCoverage::Function> name_largest(const CodeMap& map, std::vector<Unentered> functions)
{
  constexpr std::size_t functions_named = 5;
  std::stable_sort(functions.begin(), functions.end(),
                   [](const Unentered& left, const Unentered& right) { return left.blocks > right.blocks; });
  std::vector<CodeCoverage::Function> named;
  for (const auto& [function, blocks] : std::span{functions}.first(std::min(functions.size(), functions_named))) {
    const Frame frame = symbolise({{map.path, map.blocks[function->first_block].offset}}).back();
    named.push_back(
      {frame.function.empty() ? fmt::format("{}+{:#x}", file_name(map.path), frame.offset) : frame.function, blocks});
  }
  return named;
}

/// A part that the compiler has moved out is only ever jumped to, which shows even in a stripped library.
std::vector<bool> called_functions(const CodeMap& map)
{
  std::vector<bool> is_called(map.functions.size());
  for (const CodeMap::Link& link : map.links) {
    if (link.is_call && link.block != CodeMap::none) {
      is_called[map.blocks[link.block].function] = true;
    }
  }
  return is_called;
}

} // namespace

std::optional<CodeCoverage> summarise_coverage(const Coverage& coverage, const std::vector<bool>& before_search,
                                               const std::vector<bool>& after_search)
{
  const CodeMap& map = coverage.map();
  const std::vector<bool> is_reachable = coverage.reachable(false);
  const std::vector<bool> is_called = called_functions(map);
  CodeCoverage summary;
  std::vector<Unentered> unentered;
  for (std::size_t index = 0; index < map.functions.size(); ++index) {
    const CodeMap::Function& function = map.functions[index];
    const CodeCoverage earlier = summary;
    for (std::uint32_t block = function.first_block; block < function.first_block + function.block_count; ++block) {
      if (is_reachable[block] && !function.is_standard) {
        ++summary.blocks;
        summary.reached += coverage.is_reached(block) ? 1U : 0U;
        summary.reached_by_scenarios += before_search[block] ? 1U : 0U;
        summary.reached_by_search += after_search[block] && !before_search[block] ? 1U : 0U;
      }
    }
    if (summary.reached == earlier.reached && summary.blocks > earlier.blocks && is_called[index] &&
        !function.is_cold_part) {
      unentered.push_back({&function, summary.blocks - earlier.blocks});
    }
  }
  summary.unreached = name_largest(map, std::move(unentered));
  return summary.reached > 0 ? std::optional{summary} : std::nullopt;
}

void check_unreached_calls(const Plugin& plugin, const Coverage& coverage, Findings& findings)
{
  const CodeMap& map = coverage.map();
  const std::vector<bool> is_reachable = coverage.reachable(true);
  std::vector<CodeMap::BlockingCall> calls;
  std::copy_if(
    map.blocking_calls.begin(), map.blocking_calls.end(), std::back_inserter(calls),
    [&](const CodeMap::BlockingCall& call) { return is_reachable[call.block] && !coverage.is_reached(call.block); });
  if (!calls.empty()) {
    report_unreached_calls(plugin, calls.front().name, symbolise({{map.path, calls.front().offset}}), calls.size(),
                           findings);
  }
}

} // namespace lv2check
