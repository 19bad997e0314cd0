#include "checks/data/data_checks.hpp"

#include <lv2/atom/atom.h>
#include <lv2/core/lv2.h>
#include <lv2/patch/patch.h>

#include <algorithm>
#include <map>

namespace lv2check {
namespace {

const Rule one_latency_port{{
  .id = "port/latency",
  .severity = Severity::error,
  .spec = LV2_CORE__latency,
  .summary = "A plugin has one latency port at most",
  .help = "hosts read only one of them; report the whole latency on one port",
}};

const Rule designation{{
  .id = "port/designation",
  .severity = Severity::warning,
  .spec = LV2_CORE__designation,
  .summary = "A designation that hosts act on is on one port of the right kind",
  .help = "hosts drive or read this port by its designation; move that to the port that it describes",
  .details =
    "Latency belongs on a control output, lv2:enabled and lv2:freeWheeling on a control input, and lv2:control on "
    "an event port, once in each direction.",
}};

const Rule control_designation{{
  .id = "port/control-designation",
  .severity = Severity::note,
  .spec = LV2_CORE__control,
  .summary = "A port that carries commands or replies is designated lv2:control",
  .help = "hosts have to guess which port takes their messages; add \"lv2:designation lv2:control\"",
}};

void check_latency(const Plugin& plugin, Findings& findings)
{
  const Port* first = nullptr;
  for (const Port& port : plugin.ports) {
    const Statement* marker = port.latency_marker();
    if (marker == nullptr) {
      continue;
    }
    if (port.is_input() || (port.kind != PortKind::control && port.kind != PortKind::unknown)) {
      findings.add(designation, marker->place(), "{} reports latency, but is no control output", port.label());
    } else if (first != nullptr) {
      findings.add(one_latency_port, marker->place(), "both {} and {} report latency", first->label(), port.label());
    } else {
      first = &port;
    }
  }
}

/// What the port should be instead, or "".
std::string_view unmet_kind(const Port& port, Term role)
{
  if (port.kind == PortKind::unknown || port.direction == Direction::unknown) {
    return "";
  }
  if (role.is(LV2_CORE__control)) {
    return port.kind == PortKind::atom ? "" : "event port";
  }
  return port.kind == PortKind::control && port.is_input() ? "" : "control input";
}

void check_host_roles(const Plugin& plugin, Findings& findings)
{
  std::map<std::pair<std::string_view, Direction>, const Port*> holders;
  for (const Port& port : plugin.ports) {
    const Statement* statement = port.resource.first(LV2_CORE__designation);
    const Term role = statement != nullptr ? statement->object : Term{};
    if (!role.is(LV2_CORE__control) && !role.is(LV2_CORE__enabled) && !role.is(LV2_CORE__freeWheeling)) {
      continue;
    }
    if (const std::string_view kind = unmet_kind(port, role); !kind.empty()) {
      findings.add(designation, statement->place(), "{} is designated {}, but is no {}", port.label(), role.shown(),
                   kind);
    } else if (const auto [first, is_new] = holders.emplace(std::pair{role.text(), port.direction}, &port); !is_new) {
      findings.add(designation, statement->place(), "both {} and {} are designated {}", first->second->label(),
                   port.label(), role.shown());
    }
  }
  for (const Port& port : plugin.ports) {
    const Statement* messages = port.resource.find(LV2_ATOM__supports, LV2_PATCH__Message);
    if (messages != nullptr && !holders.contains({LV2_CORE__control, port.direction})) {
      findings.add(control_designation, messages->place(),
                   "{} carries patch messages, but no such port is designated lv2:control", port.label());
    }
  }
}

} // namespace

void check_designations(const Plugin& plugin, Findings& findings)
{
  check_latency(plugin, findings);
  check_host_roles(plugin, findings);
}

} // namespace lv2check
