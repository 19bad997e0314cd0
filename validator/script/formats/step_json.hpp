#pragma once

#include "validator/base/json_fields.hpp"
#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"

// The parts of a reproducer, as docs/reports.md describes them. The readers throw Failure.
namespace lv2check {

Json step_json(const Plugin& plugin, Step step);
Step read_step(const Json& json, const Plugin& plugin);

Json host_json(HostSetup host);
HostSetup read_host(const Json& json);

} // namespace lv2check
