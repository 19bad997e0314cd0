#pragma once

#include "validator/model/plugin.hpp"
#include "validator/script/random.hpp"
#include "validator/script/trial.hpp"

#include <optional>
#include <vector>

// Scripts that each aim at one kind of fault. In each list the simplest comes first, to show a fault most plainly.
namespace lv2check {

/// What every level plays.
std::vector<Trial> fixed_scenarios(const Plugin& plugin);

/// Each freedom of a host in turn, so that finding a fault of a known kind does not depend on the seed.
std::vector<Trial> sweeps(const Plugin& plugin, Random& random);

/// The same for each extension that the plugin has.
std::vector<Trial> extension_trials(const Plugin& plugin);

/// Saving and restoring, at each point in the life of an instance.
std::vector<Trial> state_trials(const Plugin& plugin);

/// As much of the extensions as one short script can reach. Empty for a plugin with no state and no parameters.
std::optional<Script> extension_tour(const Plugin& plugin);

/// What is legal but rare: unknown events, the smallest outputs, a longer block. And one trial that is not legal at
/// all, with the required features withheld.
std::vector<Trial> unusual_trials(const Plugin& plugin);

/// The comparisons and measurements of what the plugin puts out.
std::vector<Trial> behaviour_trials(const Plugin& plugin);

/// Scripts that end an instance while the plugin's own threads may still be starting or at work.
std::vector<Trial> hasty_trials(const Plugin& plugin);

/// A few scripts that reach as much of a plugin as they can, for the slow memory checkers.
std::vector<Trial> memory_trials(const Plugin& plugin, Method method);

/// The calls of all those with only two instances, since setting one up is what takes the time under a sanitizer.
Script memory_survey(const Plugin& plugin);

/// Controls beyond their ranges, and at NaN and infinity.
std::vector<Trial> wild_trials(const Plugin& plugin);

} // namespace lv2check
