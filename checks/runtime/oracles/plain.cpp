// The oracles that only watch one play: by itself, under a memory checker, or with a UI.

#include "checks/runtime/oracles/oracle.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "validator/script/host/uis.hpp"

#include <lv2/ui/ui.h>

namespace lv2check {
namespace {

void judge_memory(const Playback& playback, const Bench& /*bench*/, Findings& findings)
{
  check_memory_pass(playback, findings);
}

std::string library_of_first_ui(const Playback& playback)
{
  const Plugin& plugin = playback.plugin;
  for (const Step& step : playback.script.steps) {
    if (const auto* opening = std::get_if<step::OpenUi>(&step)) {
      return ui_spec(plugin, plugin.resource.follow(*plugin.resource.find(LV2_UI__ui, opening->uri))).binary;
    }
  }
  return plugin.binary;
}

void judge_ui(const Playback& playback, const Bench& /*bench*/, Findings& findings)
{
  check_ui_playback(playback, library_of_first_ui(playback), findings);
}

} // namespace

const Oracle oracle::plain{.name = "plain"};
const Oracle oracle::sanitizer{.name = "sanitizer", .watch = {RuntimeKind::sanitizer}, .judge = judge_memory};
const Oracle oracle::valgrind{.name = "valgrind", .watch = {RuntimeKind::valgrind}, .judge = judge_memory};
const Oracle oracle::ui{.name = "ui", .watch = {RuntimeKind::display}, .judge = judge_ui};

} // namespace lv2check
