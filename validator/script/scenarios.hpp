#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"

#include <string_view>
#include <vector>

namespace lv2check {

struct Scenario {
  std::string_view name;
  Script script;
};

/// The fixed scripts that every plugin gets, simplest first, so that a fault is shown by the plainest one.
std::vector<Scenario> fixed_scenarios(const Plugin& plugin);

} // namespace lv2check
