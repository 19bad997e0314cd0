#include "checks/data/data_checks.hpp"
#include "checks/shared/symbols.hpp"
#include "checks/shared/typos.hpp"

#include <lv2/core/lv2.h>

#include <map>

namespace lv2check {
namespace {

const Rule port_symbol{{
  .id = "port/symbol",
  .severity = Severity::error,
  .spec = LV2_CORE__symbol,
  .summary = "Each port has one symbol, which is an untagged C identifier",
  .help = "give one lv2:symbol of letters, digits and '_' that does not start with a digit",
}};

const Rule duplicate_symbol{{
  .id = "port/duplicate-symbol",
  .severity = Severity::error,
  .spec = LV2_CORE__symbol,
  .summary = "No two ports of a plugin share a symbol",
  .help = "hosts save settings by symbol, so one of the two is lost; rename this one",
}};

const Rule port_index{{
  .id = "port/index",
  .severity = Severity::error,
  .spec = LV2_CORE__index,
  .summary = "Port indices are integers that run from 0, with no gap and no repeat",
  .help = "hosts connect ports by index, and lilv drops every port if one is missing; number them 0, 1, 2 and so on",
  .traits = {Trait::prevents_loading},
}};

const Rule port_name{{
  .id = "port/name",
  .severity = Severity::error,
  .spec = LV2_CORE__name,
  .summary = "Each port has a name",
  .help = "hosts show this name to the user; add lv2:name \"...\"",
}};

const Rule undescribed_port{{
  .id = "port/undescribed",
  .severity = Severity::error,
  .spec = LV2_CORE__port,
  .summary = "Each value of lv2:port is a description of a port",
  .help = "describe the port, or remove it from the list",
}};

const Rule orphan_port{{
  .id = "port/orphan",
  .severity = Severity::error,
  .spec = LV2_CORE__port,
  .summary = "Every port belongs to a plugin",
  .help = "hosts never connect it; the lv2:port list is probably closed too early, so join the ports with \"] , [\"",
}};

void check_unique_symbols(const Plugin& plugin, Findings& findings)
{
  std::map<std::string_view, const Port*> seen;
  for (const Port& port : plugin.ports) {
    if (const auto [first, is_new] = seen.emplace(port.symbol, &port); !is_new && !port.symbol.empty()) {
      const Port& owner = *first->second;
      findings
        .add(duplicate_symbol, port.resource.first(LV2_CORE__symbol)->place(), "two ports are both called \"{}\"",
             port.symbol)
        .labelled(fmt::format("first used by {}, on line {}",
                              owner.index ? fmt::format("port {}", *owner.index) : "a port",
                              owner.resource.first(LV2_CORE__symbol)->place().line()));
    }
  }
}

void check_index_value(const Port& port, Findings& findings)
{
  const Statements indices = port.resource.all(LV2_CORE__index);
  if (indices.empty()) {
    point_at_misspelt_property(findings.add(port_index, port.resource.place(), "{} has no lv2:index", port.label()),
                               port.resource, LV2_CORE__index);
  } else if (indices.size() > 1) {
    findings.add(port_index, indices[1]->place(), "{} has a second index, {}", port.label(),
                 indices[1]->object.shown());
  } else if (!port.index) {
    findings.add(port_index, indices[0]->place(), "the index {} is not an integer from 0 to 4294967295",
                 indices[0]->object.shown());
  }
}

void check_index_sequence(const Plugin& plugin, Findings& findings)
{
  const auto index_place = [](const Port& port) { return port.resource.first(LV2_CORE__index)->place(); };
  // A lost port, or an unusable or repeated index, leaves a gap, which is no fault of its own.
  bool can_have_gaps = plugin.orphan_ports.empty();
  const Port* previous = nullptr;
  for (const Port& port : plugin.ports) {
    const bool is_repeat = previous != nullptr && port.index && port.index == previous->index;
    if (is_repeat) {
      findings.add(port_index, index_place(port), "two ports both have the index {}", *port.index)
        .labelled(fmt::format("first used by {}, on line {}", previous->label(), index_place(*previous).line()));
    }
    can_have_gaps = can_have_gaps && port.index && !is_repeat;
    previous = &port;
  }
  std::uint64_t expected = 0;
  for (const Port& port : plugin.ports) {
    if (can_have_gaps && port.index != expected) {
      findings.add(port_index, index_place(port), "no port has the index {}, but this one has {}", expected,
                   *port.index);
    }
    expected = port.index.value_or(0) + std::uint64_t{1};
  }
}

void check_name(const Port& port, Findings& findings)
{
  const Statement* name = port.resource.first(LV2_CORE__name);
  if (name == nullptr) {
    point_at_misspelt_property(findings.add(port_name, port.resource.place(), "{} has no lv2:name", port.label()),
                               port.resource, LV2_CORE__name);
  } else if (!name->object.is_string()) {
    findings.add(port_name, name->place(), "the name of {} is {}, which is not a string", port.label(),
                 name->object.shown());
  }
}

} // namespace

void check_port_identity(const Plugin& plugin, Findings& findings)
{
  for (const Port& port : plugin.ports) {
    if (port.resource.statements().empty()) {
      findings.add(undescribed_port, port.resource.place(), "nothing is said about the port {}",
                   port.resource.term().shown());
      continue;
    }
    check_symbol(port.resource, port.label(), port_symbol, findings);
    check_index_value(port, findings);
    check_name(port, findings);
  }
  for (const Resource& port : plugin.orphan_ports) {
    findings.add(orphan_port, port.place(), "the port {} is in no lv2:port list", port.value(LV2_CORE__symbol).shown());
  }
  check_unique_symbols(plugin, findings);
  check_index_sequence(plugin, findings);
}

bool check_ports_are_apart(const Plugin& plugin, Findings& findings)
{
  bool are_apart = true;
  for (const Port& port : plugin.ports) {
    if (const Statements indices = port.index ? Statements{} : port.resource.all(LV2_CORE__index);
        indices.size() > 1 && port.resource.all(LV2_CORE__symbol).size() > 1) {
      findings.add(port_index, indices[1]->place(), "{} has a second index and a second symbol", port.label())
        .advising("two ports have run into one; put \"] , [\" between them");
      are_apart = false;
    }
  }
  return are_apart;
}

} // namespace lv2check
