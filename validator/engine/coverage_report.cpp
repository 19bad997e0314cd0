#include "validator/engine/coverage_report.hpp"

#include "checks/runtime/runtime_checks.hpp"
#include "validator/base/files.hpp"
#include "validator/process/symboliser.hpp"

#include <algorithm>
#include <iterator>
#include <span>

namespace lv2check {

std::optional<CodeCoverage> summarise_coverage(const Coverage& coverage)
{
  constexpr std::size_t functions_named = 5;
  const CodeMap& map = coverage.map();
  const std::vector<bool> is_reachable = coverage.reachable_functions(false);
  CodeCoverage summary;
  std::vector<const CodeMap::Function*> unentered;
  for (std::size_t index = 0; index < map.functions.size(); ++index) {
    const CodeMap::Function& function = map.functions[index];
    if (!is_reachable[index] || function.block_count == 0) {
      continue;
    }
    const std::uint64_t before = summary.reached;
    for (std::uint32_t block = function.first_block; block < function.first_block + function.block_count; ++block) {
      summary.reached += coverage.is_reached(block) ? 1U : 0U;
    }
    summary.blocks += function.block_count;
    if (summary.reached == before) {
      unentered.push_back(&function);
    }
  }

  std::stable_sort(unentered.begin(), unentered.end(),
                   [](const auto* left, const auto* right) { return left->block_count > right->block_count; });
  for (const CodeMap::Function* function : std::span{unentered}.first(std::min(unentered.size(), functions_named))) {
    const Frame frame = symbolise({{map.path, map.blocks[function->first_block].offset}}).back();
    summary.unreached.push_back(
      {frame.function.empty() ? fmt::format("{}+{:#x}", file_name(map.path), frame.offset) : frame.function,
       function->block_count});
  }
  return summary.reached > 0 ? std::optional{summary} : std::nullopt;
}

void check_unreached_calls(const Plugin& plugin, const Coverage& coverage, Findings& findings)
{
  const CodeMap& map = coverage.map();
  const std::vector<bool> is_reachable = coverage.reachable_functions(true);
  std::vector<CodeMap::BlockingCall> calls;
  std::copy_if(map.blocking_calls.begin(), map.blocking_calls.end(), std::back_inserter(calls),
               [&](const CodeMap::BlockingCall& call) {
                 return is_reachable[map.blocks[call.block].function] && !coverage.is_reached(call.block);
               });
  if (!calls.empty()) {
    report_unreached_calls(plugin, calls.front().name, symbolise({{map.path, calls.front().offset}}), calls.size(),
                           findings);
  }
}

} // namespace lv2check
