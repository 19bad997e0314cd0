#include "validator/campaign/listening.hpp"

#include "checks/runtime/listening/performance.hpp"
#include "validator/base/containers.hpp"

#include <algorithm>

namespace lv2check {
namespace {

/// The defaults come second, for what is not tried on every plugin.
std::vector<Situation> situations_of(const Plugin& plugin, const Search& search)
{
  std::vector<Situation> situations{off_default(plugin)};
  const auto add = [&](Situation situation) {
    if (!contains(situations, situation)) {
      situations.push_back(std::move(situation));
    }
  };
  add({});
  for (Situation& situation : search.situations()) {
    add(std::move(situation));
  }
  return situations;
}

bool has_only_audio_to_hear(const Plugin& plugin)
{
  const auto is_cv_output = [](const Port& port) { return !port.is_input() && port.kind == PortKind::cv; };
  return !sends_midi(plugin) && std::none_of(plugin.ports.begin(), plugin.ports.end(), is_cv_output);
}

} // namespace

void listen(Hunt& hunt, ProcessExecutor& executor, const Search& search, std::uint64_t work, Findings& findings)
{
  const Plugin& plugin = executor.plugin();
  const auto play_all = [&](const Oracle& oracle, std::vector<Scenario> scenarios) {
    for (Scenario& scenario : scenarios) {
      hunt.play({std::move(scenario.name), std::move(scenario.script), &oracle});
    }
  };
  if (!can_be_heard(plugin) || !hunt.has_reached_run()) {
    return;
  }
  if (!executor.has_heard_sound() && has_only_audio_to_hear(plugin)) {
    play_all(oracle::silence, oracle::silence.scenarios(plugin));
    if (!executor.has_heard_sound()) {
      findings.skip("listening", "the plugin made no sound");
      return;
    }
  }

  const std::uint64_t start = search.work();
  for (const Oracle* oracle : oracle::listening) {
    if (oracle->scenarios != nullptr) {
      play_all(*oracle, oracle->scenarios(plugin));
    }
  }
  const std::vector<Situation> situations = situations_of(plugin, search);
  for (std::size_t index = 0; index < situations.size(); ++index) {
    for (const Oracle* oracle : oracle::listening) {
      if (search.work() - start >= work) {
        executor.ledger().note(budget::listening_work, index, situations.size());
        return;
      }
      play_all(*oracle, oracle->in_situation(plugin, situations[index]));
    }
  }
}

} // namespace lv2check
