// The oracles that only watch one play: by itself, under a memory checker, or with a UI.

#include "checks/runtime/oracles/oracle.hpp"
#include "checks/runtime/runtime_checks.hpp"

namespace lv2check {
namespace {

void judge_memory(const Playback& playback, const Bench& /*bench*/, Findings& findings)
{
  check_memory_pass(playback, findings);
}

} // namespace

const Oracle oracle::plain{.name = "plain"};
const Oracle oracle::sanitizer{.name = "sanitizer", .watch = {RuntimeKind::sanitizer}, .judge = judge_memory};
const Oracle oracle::valgrind{.name = "valgrind", .watch = {RuntimeKind::valgrind}, .judge = judge_memory};
const Oracle oracle::ui{.name = "ui", .watch = {RuntimeKind::display}};

} // namespace lv2check
