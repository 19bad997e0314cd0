#include "validator/script/references.hpp"

#include <algorithm>

namespace lv2check {
namespace {

template<class... Kinds>
bool is_any(const Step& step)
{
  return (std::holds_alternative<Kinds>(step) || ...);
}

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

Comparison plan_history(const Script& script)
{
  const auto last = std::find_if(script.steps.rbegin(), script.steps.rend(), is_any<step::Activate>);
  const auto split = last == script.steps.rend() ? script.steps.begin() : std::prev(last.base());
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
  return {{script, static_cast<std::uint32_t>(split - script.steps.begin())},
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

} // namespace

std::optional<Comparison> plan_comparison(const Trial& trial)
{
  std::optional<Comparison> plan;
  switch (trial.method) {
  case Method::in_place: plan = {{trial.script}, {with_separate_buffers(trial.script)}}; break;
  case Method::uninitialised: plan = {{trial.script}, {with_other_junk(trial.script)}}; break;
  case Method::history: plan = plan_history(trial.script); break;
  case Method::instances: plan = plan_instances(trial.script); break;
  default: break;
  }
  return plan && plan->reference.script != trial.script ? plan : std::nullopt;
}

} // namespace lv2check
