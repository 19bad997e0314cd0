#pragma once

#include "validator/model/bundle.hpp"
#include "validator/protocol/job.hpp"
#include "validator/script/scenario.hpp"

#include <string>
#include <vector>

namespace lv2check {

/// The UIs that a plugin names, whether or not its bundle describes them.
std::vector<Resource> uis_of(const Plugin& plugin);

/// Why the runner cannot open a UI, or "".
std::string obstacle_to_opening(const Resource& ui);

bool requires_instance(const Resource& ui);

UiSpec ui_spec(const Plugin& plugin, const Resource& ui);

std::vector<Scenario> ui_scenarios(const Plugin& plugin, const Resource& ui);

} // namespace lv2check
