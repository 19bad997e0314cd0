#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/plugin.hpp"

namespace lv2check {

/// Judges a new release of a plugin against the old one. Every place is in the new one.
void check_compatibility(const Plugin& old_plugin, const Plugin& new_plugin, Findings& findings);

/// `successor` is a new plugin that says it replaces the old one, or null.
void report_vanished(const Plugin* successor, Findings& findings);

/// Lowers errors to warnings if the old plugin was a pre-release, which promises nothing.
void excuse_pre_release(const Plugin& old_plugin, Findings& findings);

} // namespace lv2check
