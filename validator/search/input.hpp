#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"

#include <cstdint>
#include <vector>

namespace lv2check {

/// A script in the form that the search changes: one instance, and what happens to it between its start and its end.
///
/// Any list of steps will do for the body, since `to_script` adds what it takes to make them legal.
struct Input {
  HostSetup host;
  step::Connect connection{};
  bool sets_controls_first = false; ///< The settings at the start of the body come before the activation.
  /// Settings, events, runs, connections and calls. A Deactivate stands for a whole reactivation.
  std::vector<Step> body{};
};

/// Takes out the host's settings that belong to scenarios whose findings are weighed differently, or depend on timing.
void make_searchable(HostSetup& host);

Script to_script(const Plugin& plugin, const Input& input);

/// What a script does to its first instance.
Input input_of(const Script& script);

/// The same for a long script, cut down to the run at one step, with the inputs that lead up to it.
Input input_around(const Script& script, std::uint32_t step);

std::uint64_t count_frames(const std::vector<Step>& steps);

} // namespace lv2check
