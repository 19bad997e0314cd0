#pragma once

#include "validator/budgets/ledger.hpp"
#include "validator/model/plugin.hpp"
#include "validator/script/scenario.hpp"

#include <span>
#include <vector>

// The scripts for a UI. Those that take an `opening` open it with that step.
namespace lv2check {

/// With no gesture: it is looked at, told other values, and opened again while the controls are off their defaults.
Scenario watching_a_ui(const Plugin& plugin, const step::OpenUi& opening, Ledger& ledger);

/// With only its required features, and with no instance if it requires none.
std::vector<Scenario> sparing_ui_scenarios(const Plugin& plugin, const step::OpenUi& opening);

/// These steps in an open UI, each followed by a block.
Script using_a_ui(const Plugin& plugin, const step::OpenUi& opening, std::span<const Step> steps);

/// It is resized and hidden, and then open for two instances at once. `gestures` are made at each stage.
Scenario handling_ui_windows(const Plugin& plugin, const step::OpenUi& opening, const Area& size,
                             std::span<const Step> gestures);

/// Five rounds of so many redraws. The first fills the UI's caches.
Scenario redrawing_a_ui(const Plugin& plugin, const step::OpenUi& opening, std::uint8_t times);

Scenario reopening_a_ui(const Plugin& plugin, const step::OpenUi& opening);

} // namespace lv2check
