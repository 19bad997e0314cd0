#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/bundle.hpp"
#include "validator/protocol/observation.hpp"

// Whether a library loads and has an entry point, for plugins, UIs and dynamic manifests alike.
namespace lv2check {

using EntryPoints = std::vector<std::string_view>;

inline EntryPoints plugin_entry_points()
{
  return {"lv2_descriptor", "lv2_lib_descriptor"};
}

/// What reading the file shows. Any one of the entry points will do.
void check_library_file(const Bundle& bundle, const Statement& link, const EntryPoints& entry_points,
                        Findings& findings);

/// Whether reading the file leaves hope that it loads here and has one of the entry points.
bool is_worth_loading(const Bundle& bundle, const std::string& path, const EntryPoints& entry_points);

/// What loading it showed. Returns whether it is loaded and has an entry point.
///
/// `may_rely_on_host` is for a UI whose toolkit every host has loaded before it, but the runner has not.
bool check_library_load(const Statement& link, const EntryPoints& entry_points, const Outcome& outcome,
                        bool may_rely_on_host, Findings& findings);

/// For a library that was built with a sanitizer whose runtime is not there.
void report_missing_runtime(const Statement& link, const std::string& runtime, Findings& findings);

} // namespace lv2check
