#include "validator/model/plugin.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"

#include <fmt/core.h>
#include <lv2/atom/atom.h>
#include <lv2/core/lv2.h>
#include <lv2/morph/morph.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace lv2check {
namespace {

/// A port with two buffer formats has no kind, since any choice of buffer could be the wrong one.
PortKind read_kind(const Port& port)
{
  std::vector<PortKind> kinds;
  for (const Statement* type : data_types(port)) {
    if (const PortKind kind = kind_of_class(type->object); kind != PortKind::unknown) {
      kinds.push_back(kind);
    }
  }
  return kinds.size() == 1 ? kinds.front() : PortKind::unknown;
}

std::optional<double> read_bound(const Resource& port, std::string_view property)
{
  const Statements values = port.distinct(property);
  const std::optional<double> number = values.size() == 1 ? values.front()->object.number() : std::nullopt;
  return number && !std::isnan(*number) ? number : std::nullopt;
}

Port read_port(const Resource& resource)
{
  Port port{resource};
  if (const Statements indices = resource.all(LV2_CORE__index); indices.size() == 1) {
    const std::int64_t index = indices.front()->object.integer().value_or(-1);
    if (index >= 0 && index <= std::numeric_limits<std::uint32_t>::max()) {
      port.index = static_cast<std::uint32_t>(index);
    }
  }
  if (const Term symbol = resource.value(LV2_CORE__symbol); symbol.is_literal()) {
    port.symbol = symbol.text();
  }
  if (const bool is_input = resource.is_a(LV2_CORE__InputPort); is_input != resource.is_a(LV2_CORE__OutputPort)) {
    port.direction = is_input ? Direction::input : Direction::output;
  }
  port.kind = read_kind(port);
  port.minimum = read_bound(resource, LV2_CORE__minimum);
  port.maximum = read_bound(resource, LV2_CORE__maximum);
  port.default_value = read_bound(resource, LV2_CORE__default);
  return port;
}

} // namespace

bool Port::has_property(std::string_view uri) const
{
  return resource.find(LV2_CORE__portProperty, uri) != nullptr;
}

bool Port::is_designated(std::string_view uri) const
{
  return resource.find(LV2_CORE__designation, uri) != nullptr;
}

bool Port::is_optional() const
{
  return has_property(LV2_CORE__connectionOptional);
}

const Statement* Port::latency_marker() const
{
  const Statement* role = resource.find(LV2_CORE__designation, LV2_CORE__latency);
  return role != nullptr ? role : resource.find(LV2_CORE__portProperty, LV2_CORE__reportsLatency);
}

std::string Port::label() const
{
  if (!symbol.empty()) {
    return fmt::format("port \"{}\"", shortened(symbol, 80));
  }
  return index ? fmt::format("port {}", *index) : "a port";
}

bool Plugin::has_sound_indices() const
{
  for (std::size_t position = 0; position < ports.size(); ++position) {
    if (ports[position].index != position) {
      return false;
    }
  }
  return orphan_ports.empty();
}

const Port* Plugin::find_port(std::string_view symbol) const
{
  const auto found = position_by_symbol.find(symbol);
  return found != position_by_symbol.end() ? &ports[found->second] : nullptr;
}

bool Plugin::declares_extension(std::string_view extension) const
{
  return resource.find(LV2_CORE__extensionData, extension) != nullptr;
}

const Statement* Plugin::find_feature(std::string_view feature) const
{
  const Statement* required = resource.find(LV2_CORE__requiredFeature, feature);
  return required != nullptr ? required : resource.find(LV2_CORE__optionalFeature, feature);
}

bool Plugin::requires_feature(std::string_view feature) const
{
  return resource.find(LV2_CORE__requiredFeature, feature) != nullptr;
}

PortKind kind_of_class(Term type)
{
  if (type.is(LV2_CORE__AudioPort)) {
    return PortKind::audio;
  }
  if (type.is(LV2_CORE__ControlPort)) {
    return PortKind::control;
  }
  if (type.is(LV2_CORE__CVPort)) {
    return PortKind::cv;
  }
  return type.is(LV2_ATOM__AtomPort) ? PortKind::atom : PortKind::unknown;
}

Statements data_types(const Port& port)
{
  constexpr auto other_classes =
    std::to_array<std::string_view>({LV2_CORE__InputPort, LV2_CORE__OutputPort, LV2_CORE__Port,
                                     LV2_CORE_PREFIX "PortBase", LV2_MORPH__MorphPort, LV2_MORPH__AutoMorphPort});
  Statements types = port.resource.all(uri::rdf_type);
  std::erase_if(types, [&](const Statement* type) { return contains(other_classes, type->object.text()); });
  return types;
}

Plugin read_plugin(const Resource& resource)
{
  Plugin plugin{resource, std::string{resource.term().text()}};
  for (const Statement* name : resource.all(uri::doap_name)) {
    if (name->object.is_literal() && (plugin.name.empty() || name->object.language().empty())) {
      plugin.name = name->object.text();
    }
  }
  if (const Term binary = resource.value(LV2_CORE__binary); binary.is_uri()) {
    plugin.binary = path_in_uri(binary.text());
  }
  for (const Statement* port : resource.all(LV2_CORE__port)) {
    plugin.ports.push_back(read_port(resource.follow(*port)));
  }
  std::stable_sort(plugin.ports.begin(), plugin.ports.end(),
                   [](const Port& left, const Port& right) { return left.index < right.index; });
  for (const Port& port : plugin.ports) {
    plugin.position_by_symbol.emplace(port.symbol, &port - plugin.ports.data());
  }
  return plugin;
}

} // namespace lv2check
