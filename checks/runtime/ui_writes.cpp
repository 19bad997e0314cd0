// The values that a UI gives to controls.

#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/base/text.hpp"
#include "validator/script/host/controls.hpp"

#include <lv2/core/lv2.h>
#include <lv2/port-props/port-props.h>
#include <lv2/ui/ui.h>

#include <cmath>
#include <map>

namespace lv2check {
namespace {

const Rule ui_out_of_range{{
  .id = "ui/out-of-range",
  .severity = Severity::warning,
  .spec = LV2_CORE__minimum,
  .summary = "A UI writes only values that are within the control's range",
  .help = "some hosts pass the value on and others clamp it, so the sound depends on the host; give the widget the "
          "range of the port",
  .details = "A thousandth of the range is allowed for rounding. The plugin is given the nearest value that is in "
             "range. Ports with pprops:notOnGUI are left out.",
}};

const Rule ui_unasked{{
  .id = "ui/unasked-change",
  .severity = Severity::warning,
  .spec = LV2_UI_PREFIX "UI",
  .summary = "A UI changes no control merely because it is opened or told a value",
  .help = "this overwrites sessions, presets and automation; write only from a person's input, and set widgets without "
          "their callbacks",
  .details = "Writing the same value back does not count, nor does rounding it by up to a fiftieth of the range. "
             "Triggers and ports with pprops:notOnGUI, through which UIs signal to their plugins, are left out.",
}};

constexpr float share_for_rounding = 0.001F;
constexpr float share_for_steps = 0.02F;

struct ControlWrite {
  const Port* port;
  ControlRange range;
  seen::UiWrite write;
  const Observation* observation;

  float share_of_range(float share) const { return share * (range.at(1) - range.at(0)); }
};

/// Without the hidden ones, through which UIs signal to their plugins.
std::vector<ControlWrite> writes_to_controls(const Playback& playback)
{
  std::vector<ControlWrite> writes;
  playback.outcome.each<seen::UiWrite>([&](const seen::UiWrite& write, const Observation& observation) {
    if (const Port* port = port_at(playback.plugin, write.port);
        port != nullptr && port->kind == PortKind::control && !port->has_property(LV2_PORT_PROPS__notOnGUI)) {
      writes.push_back({port, control_range(*port, playback.script.host.sample_rate), write, &observation});
    }
  });
  return writes;
}

void check_ranges(const std::vector<ControlWrite>& writes, Findings& findings)
{
  for (const ControlWrite& each : writes) {
    const float value = each.write.value;
    const float slack = each.share_of_range(share_for_rounding);
    if (!std::isfinite(value) || value - slack > each.range.maximum.value_or(value) ||
        value + slack < each.range.minimum.value_or(value)) {
      as_seen_in(findings.add(ui_out_of_range, symbol_place(*each.port),
                              "the UI sets {} to {:g}, though its range is {:g} to {:g}", each.port->label(), value,
                              each.range.at(0), each.range.at(1)),
                 *each.observation);
      return;
    }
  }
}

bool is_unasked_change(const ControlWrite& last)
{
  const float slack = is_stepped(*last.port) ? std::max(last.share_of_range(share_for_steps), 0.5F)
                                             : last.share_of_range(share_for_steps);
  return !last.port->has_property(LV2_PORT_PROPS__trigger) && !(std::abs(last.write.value - last.write.told) <= slack);
}

void check_unasked_changes(const Playback& playback, const std::vector<ControlWrite>& writes, Findings& findings)
{
  // A widget may pass through another value on its way to the right one, so only the last write counts.
  std::map<std::pair<std::uint32_t, float>, const ControlWrite*> last_writes;
  for (const ControlWrite& each : writes) {
    if (!each.write.is_asked && std::isfinite(each.write.told)) {
      last_writes[{each.write.port, each.write.told}] = &each;
    }
  }
  const ControlWrite* first = nullptr;
  for (const auto& [telling, last] : last_writes) {
    first = is_unasked_change(*last) && (first == nullptr || last < first) ? last : first;
  }
  if (first != nullptr) {
    const Observation& observation = *first->observation;
    const Step* step = step_at(playback.script, observation.moment.step);
    as_seen_in(
      findings.add(ui_unasked, symbol_place(*first->port), "the UI changes {} from {:g} to {:g} {}",
                   first->port->label(), first->write.told, first->write.value,
                   step != nullptr && is_a<step::OpenUi>(*step) ? "as it is opened" : "though nobody has touched it"),
      observation);
  }
}

} // namespace

void check_ui_writes(const Playback& playback, Findings& findings)
{
  const std::vector<ControlWrite> writes = writes_to_controls(playback);
  check_ranges(writes, findings);
  check_unasked_changes(playback, writes, findings);
}

} // namespace lv2check
