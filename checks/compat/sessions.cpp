#include "checks/compat/sessions.hpp"

#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>
#include <lv2/state/state.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace lv2check {
namespace {

const Rule state_lost{{
  .id = "compat/state-lost",
  .severity = Severity::error,
  .spec = LV2_STATE__interface,
  .summary = "A new release restores the state that the old one saved",
  .help = "users lose these settings when they upgrade; go on reading the old keys and the old format in restore()",
  .details = "It needs diff --run. A property is lost if the new release saves it as it does with no session, or saves "
             "nothing in its place.",
}};

const Rule sound_changed{{
  .id = "compat/sound-changed",
  .severity = Severity::warning,
  .spec = LV2_CORE__minorVersion,
  .summary = "A session of the old release sounds the same in the new one",
  .help = "finished mixes change when users upgrade; if that is meant, say so in the release notes",
  .details = "It needs diff --run.",
}};

std::map<std::string_view, std::string_view> properties_of(const OpenedSession& session)
{
  std::map<std::string_view, std::string_view> properties;
  for (const StateProperty& property : session.saved.state) {
    properties.emplace(session.saved.uris[property.key - 1], property.value);
  }
  return properties;
}

/// The keys that a session has brought away from their defaults.
std::set<std::string_view> changed_keys(const OpenedSession& opened, const OpenedSession& fresh)
{
  const auto defaults = properties_of(fresh);
  std::set<std::string_view> keys;
  for (const auto& [key, value] : properties_of(opened)) {
    if (!defaults.contains(key) || defaults.at(key) != value) {
      keys.insert(key);
    }
  }
  return keys;
}

/// Returns whether anything is lost.
bool check_carried_state(const Upgrade& upgrade, Findings& findings)
{
  const Place place = upgrade.opened.plugin.resource.place();
  const std::size_t earlier = findings.drafts().size();
  upgrade.opened.outcome.each<seen::StateResult>([&](seen::StateResult result, const Observation& observation) {
    if (observation.moment.call == Call::restore && result.status != LV2_STATE_SUCCESS) {
      findings.add(state_lost, place, "restore() fails for the old release's state, with status {}", result.status);
    }
  });
  if (findings.drafts().size() > earlier) {
    return true;
  }
  const std::set<std::string_view> restless = changed_keys(upgrade.old_opened, upgrade.old_opened_again);
  const std::set<std::string_view> kept = changed_keys(upgrade.opened, upgrade.new_session);
  const auto old_properties = properties_of(upgrade.old_opened);
  const auto new_properties = properties_of(upgrade.opened);
  const bool has_new_form =
    std::any_of(kept.begin(), kept.end(), [&](std::string_view key) { return !old_properties.contains(key); });
  for (const std::string_view key : changed_keys(upgrade.old_opened, upgrade.old_new_session)) {
    const bool is_still_saved = new_properties.contains(key);
    if (!restless.contains(key) &&
        (is_still_saved ? !kept.contains(key) && new_properties.at(key) != old_properties.at(key) : !has_new_form)) {
      findings
        .add(state_lost, place, "{} of an old session {}", short_uri(key),
             is_still_saved ? "goes back to its default" : "is lost")
        .caused_by(key);
    }
  }
  return findings.drafts().size() > earlier;
}

/// The old release's output, under the indices that its ports have in the new one.
Render renumbered(const OpenedSession& old_session, const Plugin& new_plugin)
{
  Render render;
  for (const auto& [index, samples] : old_session.render) {
    const Port* old_port = port_at(old_session.plugin, index);
    if (const Port* port = old_port != nullptr ? new_plugin.find_port(old_port->symbol) : nullptr) {
      render[port->index.value_or(0)] = samples;
    }
  }
  return render;
}

/// For each output, the level of the sound and that of its change. Each is heard even where the other stays.
std::vector<double> levels_of_change(const Render& render, const Render& expected)
{
  constexpr double floor = 1e-8;
  std::vector<double> levels;
  for (const auto& [index, samples] : render) {
    const auto old = expected.find(index);
    if (old == expected.end()) {
      continue;
    }
    double power = 0;
    double power_of_change = 0;
    for (std::size_t frame = 0; frame < std::min(samples.size(), old->second.size()); ++frame) {
      const auto value = static_cast<double>(samples[frame]);
      const double change = value - static_cast<double>(old->second[frame]);
      if (std::isfinite(change)) {
        power += value * value;
        power_of_change += change * change;
      }
    }
    for (const double sum : {power, power_of_change}) {
      const double decibels = 10 * std::log10(floor + sum / static_cast<double>(samples.size() + 1));
      levels.push_back(std::round(decibels * 100) / 100);
    }
  }
  return levels;
}

void check_carried_sound(const Upgrade& upgrade, Findings& findings)
{
  const Plugin& plugin = upgrade.opened.plugin;
  const Render expected = renumbered(upgrade.old_opened, plugin);
  const std::optional<std::uint32_t> index = find_difference(upgrade.opened.render, expected);
  if (index && find_difference(upgrade.old_opened.render, upgrade.old_opened_again.render, repeatability)) {
    findings.skip("compat/sound-changed", "the old release's output differs from one run to the next");
  } else if (const Port* port = index ? port_at(plugin, *index) : nullptr) {
    const bool differs_anyway =
      find_difference(upgrade.new_session.render, renumbered(upgrade.old_new_session, plugin)).has_value();
    Draft& draft = findings.add(sound_changed, symbol_place(*port), "{} sounds different in an old session{}",
                                port->label(), differs_anyway ? ", and in a new one" : "");
    const std::uint32_t rate = HostSetup{}.sample_rate;
    measure_difference(*port, sound_of(plugin, upgrade.opened.render, *port, rate),
                       sound_of(plugin, expected, *port, rate), draft);
    if (draft.finding.sound) {
      record_renders(*draft.comparison, *draft.finding.sound);
    }
    tell_size_of_difference(draft);
    draft.finding.identity.levels = levels_of_change(upgrade.opened.render, expected);
  }
}

} // namespace

void check_upgrade(const Upgrade& upgrade, Findings& findings)
{
  if (!upgrade.old_new_session.outcome.is_whole() || !upgrade.old_opened.outcome.is_whole() ||
      !upgrade.old_opened_again.outcome.is_whole()) {
    findings.give_up("compat", "the old release does not get through its own session");
  } else if (!upgrade.opened.outcome.is_whole() || !upgrade.new_session.outcome.is_whole()) {
    check_endings(upgrade.opened.plugin.binary,
                  (upgrade.opened.outcome.is_whole() ? upgrade.new_session : upgrade.opened).outcome, findings);
    findings.give_up("compat", "the new release does not get through the session");
  } else if (!check_carried_state(upgrade, findings)) {
    check_carried_sound(upgrade, findings);
  }
}

} // namespace lv2check
