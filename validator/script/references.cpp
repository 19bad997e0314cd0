#include "validator/script/references.hpp"

#include <algorithm>

namespace lv2check {
namespace {

Script with_separate_buffers(Script script)
{
  for (Step& step : script.steps) {
    if (auto* connection = std::get_if<step::Connect>(&step)) {
      connection->is_in_place = false;
    }
  }
  return script;
}

Script with_other_junk(Script script)
{
  script.host.heap_junk = script.host.heap_junk == 0 ? HostSetup{}.heap_junk : 0;
  return script;
}

std::optional<Comparison> plan_history(const Script& script)
{
  const auto last = std::find_if(script.steps.rbegin(), script.steps.rend(), is_any<step::Activate>);
  const auto split = last == script.steps.rend() ? script.steps.begin() : std::prev(last.base());
  // An event that is still waiting reaches the plugin after the activation, and is no part of its past.
  const auto latest =
    std::find_if(std::make_reverse_iterator(split), script.steps.rend(), is_any<step::Run, step::SendMidi, step::Send>);
  if (latest != script.steps.rend() && !is_any<step::Run>(*latest)) {
    return std::nullopt;
  }
  Script fresh{script.host};
  Script muted{script.host};
  step::SetSignal signal;
  for (auto step = script.steps.begin(); step != split; ++step) {
    if (!is_any<step::Run, step::SendMidi, step::Activate, step::Deactivate>(*step)) {
      fresh.steps.push_back(*step);
    }
    if (const auto* change = std::get_if<step::SetSignal>(&*step)) {
      signal = *change;
    } else if (!is_any<step::SendMidi>(*step)) {
      muted.steps.push_back(*step);
    }
    if (is_any<step::Instantiate>(*step)) {
      muted.steps.emplace_back(step::SetSignal{Signal::silence});
      signal = {};
    }
  }
  if (split != script.steps.begin()) {
    muted.steps.emplace_back(signal);
  }
  const auto ending_with_rest = [&](Script start) {
    const auto first_step = static_cast<std::uint32_t>(start.steps.size());
    start.steps.insert(start.steps.end(), split, script.steps.end());
    return Rendering{std::move(start), first_step};
  };
  return Comparison{{script, static_cast<std::uint32_t>(split - script.steps.begin())},
                    ending_with_rest(fresh),
                    ending_with_rest(muted)};
}

Comparison plan_instances(const Script& script)
{
  Script alone{script.host};
  Script muted{script.host};
  bool is_first = true;
  for (const Step& step : script.steps) {
    if (const auto* selection = std::get_if<step::Select>(&step)) {
      is_first = selection->instance == 0;
    } else if (const auto* together = std::get_if<step::RunTogether>(&step)) {
      alone.steps.emplace_back(step::Run{together->frames, together->blocks});
    } else if (is_first) {
      alone.steps.push_back(step);
    }
    if (is_first || !is_any<step::SetControl, step::SetSignal, step::SendMidi>(step)) {
      muted.steps.push_back(step);
    }
    if (!is_first && is_any<step::Instantiate>(step)) {
      muted.steps.emplace_back(step::SetSignal{Signal::silence});
    }
  }
  return {{script}, {alone}, Rendering{muted}};
}

Script with_controls_set_first(Script script)
{
  const auto connection = std::find_if(script.steps.begin(), script.steps.end(), is_any<step::Connect>);
  if (connection != script.steps.end()) {
    std::rotate(connection, connection + 1,
                std::find_if_not(connection + 1, script.steps.end(), is_any<step::SetControl>));
  }
  return script;
}

/// A fresh instance has run for less long. The control shows whether that alone changes the sound.
std::optional<Comparison> plan_state(const Script& script)
{
  const std::vector<Step>& steps = script.steps;
  const auto reopening = std::find_if(steps.begin(), steps.end(), is_any<step::Reopen>);
  const auto activation = std::find_if(reopening, steps.end(), is_any<step::Activate>);
  if (activation == steps.end() || reopening == steps.begin() || !is_settling(reopening[-1]) ||
      !is_settling(reopening[1])) {
    return std::nullopt;
  }
  const auto first_step = static_cast<std::uint32_t>(activation - steps.begin());
  const auto replacing_reopening = [&](const Step& step) {
    Rendering rendering{script, first_step};
    rendering.script.steps[static_cast<std::size_t>(reopening - steps.begin())] = step;
    return rendering;
  };
  return Comparison{
    {script, first_step}, replacing_reopening(step::Save{}), std::nullopt, replacing_reopening(reopening[-1])};
}

} // namespace

std::optional<Comparison> plan_comparison(const Trial& trial)
{
  std::optional<Comparison> plan;
  switch (trial.method) {
  case Method::in_place: plan = {{trial.script}, {with_separate_buffers(trial.script)}}; break;
  case Method::uninitialised: plan = {{trial.script}, {with_other_junk(trial.script)}}; break;
  case Method::history: plan = plan_history(trial.script); break;
  case Method::instances: plan = plan_instances(trial.script); break;
  case Method::state: plan = plan_state(trial.script); break;
  case Method::connection: plan = {{trial.script}, {with_controls_set_first(trial.script)}}; break;
  default: break;
  }
  return plan && plan->reference.script != trial.script ? plan : std::nullopt;
}

} // namespace lv2check
