#pragma once

#include "validator/model/bundle.hpp"
#include "validator/protocol/job.hpp"

#include <string>
#include <vector>

namespace lv2check {

/// The UIs that a plugin names, whether or not its bundle describes them.
std::vector<Resource> uis_of(const Plugin& plugin);

/// Why the runner cannot open a UI, or "".
std::string obstacle_to_opening(const Resource& ui);

bool requires_instance(const Resource& ui);

/// Whether it leaves the host free to change its size.
bool is_resizable(const Resource& ui);

/// For a step of a legal script.
Resource ui_opened_by(const Plugin& plugin, const step::OpenUi& opening);
std::string library_of_ui(const Plugin& plugin, const step::OpenUi& opening);

/// For a UI with no obstacle.
UiSpec ui_spec(const Plugin& plugin, const Resource& ui, std::uint32_t sample_rate);

} // namespace lv2check
