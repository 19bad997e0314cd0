#pragma once

#include "checks/runtime/listening/performance.hpp"
#include "checks/runtime/oracles/oracle.hpp"

namespace lv2check {

/// For any render with a pause in its input. If an output rises steadily in that, a later trial sees how far it gets.
void follow_any_growth(const Plugin& plugin, const Performance& performance, const Cell& pause, const Bench& bench);

} // namespace lv2check
