#include "checks/data/data_checks.hpp"
#include "checks/shared/symbols.hpp"
#include "checks/shared/typos.hpp"
#include "validator/model/contents.hpp"

#include <lv2/core/lv2.h>
#include <lv2/port-groups/port-groups.h>

#include <map>

namespace lv2check {
namespace {

const Rule group_symbol{{
  .id = "port/group-symbol",
  .severity = Severity::error,
  .spec = LV2_PORT_GROUPS__Group,
  .summary = "A port group has one symbol, which no other group or port of the plugin has",
  .help = "hosts use groups and ports side by side, by symbol; give the group a C identifier of its own",
}};

const Rule group_direction{{
  .id = "port/group-direction",
  .severity = Severity::error,
  .spec = LV2_PORT_GROUPS__InputGroup,
  .summary = "The ports of an input group are inputs, and those of an output group are outputs",
  .help = "put inputs and outputs in groups of their own, each typed to match",
  .details = "A group also gets its direction from being a plugin's pg:mainInput or pg:mainOutput.",
}};

const Rule undescribed_group{{
  .id = "port/undescribed-group",
  .severity = Severity::warning,
  .spec = LV2_PORT_GROUPS__group,
  .summary = "A group that a plugin uses is described",
  .help = "hosts ignore it; describe it with a type and an lv2:symbol, or correct its URI",
}};

const Rule group_advice{{
  .id = "port/group-roles",
  .severity = Severity::warning,
  .spec = LV2_PORT_GROUPS__group,
  .summary = "Grouped audio ports have designations, and the main output names the main input as its source",
  .help = "hosts use these to route and bypass channels; add lv2:designation to the port, or pg:source to the group",
  .details = "Hardly any plugin states the source, and hosts do without, so that is a note.",
}};

/// Each group that the plugin leads to, placed where it is described.
std::vector<Resource> find_groups(const Plugin& plugin, Findings& findings)
{
  std::vector<Resource> groups;
  std::unordered_set<Term> seen;
  const auto follow = [&](const Resource& from, std::string_view property) {
    for (const Statement* link : from.all(property)) {
      const Resource group = from.follow(*link);
      if (link->object.is_literal()) {
        continue;
      }
      if (group.statements().empty()) {
        findings.add(undescribed_group, link->place(), "nothing is said about the group {}", link->object.shown());
      } else if (seen.insert(link->object).second) {
        groups.emplace_back(from.graph(), link->object, group.statements().front()->subject_place());
      }
    }
  };
  follow(plugin.resource, LV2_PORT_GROUPS__mainInput);
  follow(plugin.resource, LV2_PORT_GROUPS__mainOutput);
  for (const Port& port : plugin.ports) {
    follow(port.resource, LV2_PORT_GROUPS__group);
  }
  for (std::size_t visited = 0; visited < groups.size();) {
    follow(Resource{groups[visited++]}, LV2_PORT_GROUPS__subGroupOf);
  }
  return groups;
}

void check_symbols(const Plugin& plugin, const std::vector<Resource>& groups, Findings& findings)
{
  std::map<std::string_view, Term> owners;
  for (const Resource& group : groups) {
    check_symbol(group, "the group " + group.term().shown(), group_symbol, findings);
    const Statement* symbol = group.first(LV2_CORE__symbol);
    if (symbol == nullptr) {
      continue;
    }
    if (plugin.find_port(symbol->object.text()) != nullptr) {
      findings.add(group_symbol, symbol->place(), "a group and a port are both called {}", symbol->object.shown());
    } else if (!owners.emplace(symbol->object.text(), group.term()).second) {
      findings.add(group_symbol, symbol->place(), "two groups are both called {}", symbol->object.shown());
    }
  }
}

void check_member(const Bundle& bundle, const Plugin& plugin, const Port& port, const Statement& link,
                  Findings& findings)
{
  const Resource group = port.resource.follow(link);
  const bool is_input = port.is_input();
  const bool is_opposite =
    is_instance(bundle.ontology, group, is_input ? LV2_PORT_GROUPS__OutputGroup : LV2_PORT_GROUPS__InputGroup) ||
    plugin.resource.value(is_input ? LV2_PORT_GROUPS__mainOutput : LV2_PORT_GROUPS__mainInput) == group.term();
  if (is_opposite && port.direction != Direction::unknown) {
    findings.add(group_direction, link.place(), "{} is an {}, but {} is an {} group", port.label(),
                 is_input ? "input" : "output", group.term().shown(), is_input ? "output" : "input");
  } else if (port.kind == PortKind::audio && !group.statements().empty() &&
             !states_or_misspells(port.resource, LV2_CORE__designation)) {
    findings.add(group_advice, link.place(), "{} is in a group, but has no designation", port.label());
  }
}

} // namespace

void check_port_groups(const Bundle& bundle, const Plugin& plugin, Findings& findings)
{
  check_symbols(plugin, find_groups(plugin, findings), findings);
  for (const Port& port : plugin.ports) {
    if (const Statement* link = port.resource.first(LV2_PORT_GROUPS__group)) {
      check_member(bundle, plugin, port, *link, findings);
    }
  }
  const Statement* output = plugin.resource.first(LV2_PORT_GROUPS__mainOutput);
  if (output != nullptr && plugin.resource.has(LV2_PORT_GROUPS__mainInput)) {
    if (const Resource group = plugin.resource.follow(*output);
        !group.statements().empty() && !states_or_misspells(group, LV2_PORT_GROUPS__source)) {
      findings.add(group_advice, output->place(), "the main output group has no pg:source").lowered_to(Severity::note);
    }
  }
}

} // namespace lv2check
