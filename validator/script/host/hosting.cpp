#include "validator/script/host/hosting.hpp"

#include "validator/base/containers.hpp"
#include "validator/protocol/old_extensions.hpp"
#include "validator/script/host/state_data.hpp"

#include <fmt/core.h>
#include <lv2/atom/atom.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2.h>
#include <lv2/log/log.h>
#include <lv2/midi/midi.h>
#include <lv2/options/options.h>
#include <lv2/parameters/parameters.h>
#include <lv2/port-props/port-props.h>
#include <lv2/resize-port/resize-port.h>
#include <lv2/state/state.h>
#include <lv2/urid/urid.h>
#include <lv2/worker/worker.h>

#include <algorithm>
#include <array>

namespace lv2check {
namespace {

constexpr std::uint64_t sequence_capacity_limit = 256U << 20U;

/// Room for an empty sequence and two notes.
constexpr std::uint32_t tight_capacity = 64;

constexpr auto common_features =
  std::to_array<std::string_view>({LV2_URID__map, LV2_URID__unmap, LV2_OPTIONS__options,
                                   LV2_BUF_SIZE__boundedBlockLength, LV2_LOG__log, LV2_WORKER__schedule});

constexpr auto features_if_listed = std::to_array<std::string_view>(
  {LV2_CORE__hardRTCapable, LV2_CORE__inPlaceBroken, LV2_CORE__isLive, LV2_BUF_SIZE__coarseBlockLength,
   LV2_PORT_PROPS__supportsStrictBounds, LV2_STATE__loadDefaultState, LV2_STATE__threadSafeRestore, LV2_STATE__mapPath,
   LV2_STATE__makePath, LV2_STATE__freePath, LV2_EVENT_URI, LV2_URI_MAP_URI, LV2_RESIZE_PORT__resize});

/// These narrow what can be tested, so only a plugin that insists gets them.
constexpr auto features_if_required =
  std::to_array<std::string_view>({LV2_BUF_SIZE__fixedBlockLength, LV2_BUF_SIZE__powerOf2BlockLength});

constexpr auto supplied_options = std::to_array<std::string_view>(
  {LV2_PARAMETERS__sampleRate, LV2_BUF_SIZE__minBlockLength, LV2_BUF_SIZE__maxBlockLength,
   LV2_BUF_SIZE__nominalBlockLength, LV2_BUF_SIZE__sequenceSize});

std::uint64_t own_capacity(const Port& port, std::uint32_t least)
{
  double bytes = least;
  for (const Statement* size : port.resource.all(LV2_RESIZE_PORT__minimumSize)) {
    bytes = std::max(bytes, size->object.number().value_or(0));
  }
  return (static_cast<std::uint64_t>(std::min(bytes, 1e15)) + 7) / 8 * 8;
}

std::string describe_port_need(const Port& port)
{
  if (port.direction == Direction::unknown) {
    return fmt::format("a host that knows the direction of {}", port.label());
  }
  if (port.kind == PortKind::atom) {
    return fmt::format("a buffer other than an atom:Sequence for {}", port.label());
  }
  const Statements types = data_types(port);
  return fmt::format("{} for {}",
                     types.size() == 1 ? "a buffer of type " + types[0]->object.shown() : "an unknown buffer",
                     port.label());
}

} // namespace

std::vector<UnmetNeed> unmet_needs(const Plugin& plugin)
{
  std::vector<UnmetNeed> needs;
  for (const Statement* feature : plugin.resource.all(LV2_CORE__requiredFeature)) {
    if (!can_offer_feature(feature->object.text())) {
      needs.push_back({feature->place(), "the feature " + feature->object.shown()});
    }
  }
  for (const Statement* option : plugin.resource.all(LV2_OPTIONS__requiredOption)) {
    if (!contains(supplied_options, option->object.text())) {
      needs.push_back({option->place(), "the option " + option->object.shown()});
    }
  }
  for (const Port& port : plugin.ports) {
    if (buffer_type(port) == BufferType::none && !port.is_optional()) {
      needs.push_back({port.resource.place(), describe_port_need(port), &port});
    } else if (carries_events(port) && sequence_capacity(plugin, port) > sequence_capacity_limit) {
      needs.push_back({port.resource.place(), fmt::format("a buffer of more than {} MiB for {}",
                                                          sequence_capacity_limit >> 20U, port.label())});
    }
  }
  std::vector<std::string> uris;
  if (const Statement* state = plugin.resource.first(LV2_STATE__state);
      state != nullptr && !read_state(plugin.resource, uris)) {
    needs.push_back({state->place(), "a default state that contains itself or nests without end"});
  }
  return needs;
}

std::vector<std::string> offerable_features()
{
  std::vector<std::string> features{common_features.begin(), common_features.end()};
  features.insert(features.end(), features_if_required.begin(), features_if_required.end());
  features.insert(features.end(), features_if_listed.begin(), features_if_listed.end());
  return features;
}

bool requires_sequence_size(const Plugin& plugin)
{
  return plugin.resource.find(LV2_OPTIONS__requiredOption, LV2_BUF_SIZE__sequenceSize) != nullptr;
}

bool can_offer_feature(std::string_view uri)
{
  return contains(common_features, uri) || contains(features_if_listed, uri) || contains(features_if_required, uri);
}

bool is_service(std::string_view feature)
{
  constexpr auto services =
    std::to_array<std::string_view>({LV2_URID__map, LV2_URID__unmap, LV2_URI_MAP_URI, LV2_OPTIONS__options,
                                     LV2_LOG__log, LV2_WORKER__schedule, LV2_EVENT_URI});
  return contains(services, feature);
}

std::vector<std::string> usual_features(const Plugin& plugin)
{
  std::vector<std::string> features{common_features.begin(), common_features.end()};
  for (const std::string_view feature : features_if_listed) {
    if (plugin.lists_feature(feature)) {
      features.emplace_back(feature);
    }
  }
  for (const std::string_view feature : features_if_required) {
    if (plugin.requires_feature(feature)) {
      features.emplace_back(feature);
    }
  }
  return features;
}

std::string_view prerequisite_of(std::string_view feature)
{
  if (feature == LV2_BUF_SIZE__boundedBlockLength || feature == LV2_BUF_SIZE__fixedBlockLength) {
    return LV2_OPTIONS__options;
  }
  if (feature == LV2_OPTIONS__options || feature == LV2_LOG__log || feature == LV2_URID__unmap ||
      feature == LV2_STATE__loadDefaultState) {
    return LV2_URID__map;
  }
  return feature == LV2_STATE__threadSafeRestore ? LV2_WORKER__schedule : "";
}

std::vector<std::string> fewest_features(const Plugin& plugin)
{
  std::vector<std::string> features;
  const auto add = [&](std::string_view feature) {
    for (; !feature.empty() && !contains(features, feature); feature = prerequisite_of(feature)) {
      features.emplace_back(feature);
    }
  };
  for (const Statement* feature : plugin.resource.all(LV2_CORE__requiredFeature)) {
    add(feature->object.text());
  }
  add(plugin.resource.has(LV2_OPTIONS__requiredOption) ? LV2_OPTIONS__options : "");
  // No host can fill an atom port without URIDs.
  const auto is_sequence = [](const Port& port) { return buffer_type(port) == BufferType::sequence; };
  add(std::any_of(plugin.ports.begin(), plugin.ports.end(), is_sequence) ? LV2_URID__map : "");
  return features;
}

std::vector<std::string> without_feature(const Plugin& plugin, std::vector<std::string> features,
                                         std::string_view dropped)
{
  if (!contains(fewest_features(plugin), dropped)) {
    const std::string name{dropped};
    std::erase_if(features, [&](std::string_view feature) {
      return feature == name || prerequisite_of(feature) == name || prerequisite_of(prerequisite_of(feature)) == name;
    });
  }
  return features;
}

BufferType buffer_type(const Port& port)
{
  if (port.direction == Direction::unknown) {
    return BufferType::none;
  }
  switch (port.kind) {
  case PortKind::audio: return BufferType::audio;
  case PortKind::control: return BufferType::control;
  case PortKind::cv: return BufferType::cv;
  case PortKind::atom:
    return port.resource.find(LV2_ATOM__bufferType, LV2_ATOM__Sequence) != nullptr ? BufferType::sequence
                                                                                   : BufferType::none;
  case PortKind::unknown: break;
  }
  return port.resource.is_a(LV2_EVENT__EventPort) && data_types(port).size() == 1 ? BufferType::event
                                                                                  : BufferType::none;
}

bool carries_events(const Port& port)
{
  return buffer_type(port) == BufferType::sequence || buffer_type(port) == BufferType::event;
}

std::uint64_t sequence_capacity(const Plugin& plugin, const Port& port, bool is_tight)
{
  std::uint64_t capacity = own_capacity(port, is_tight && !port.is_input() ? tight_capacity : sequence_size);
  for (const Statement* symbol : port.resource.all(LV2_RESIZE_PORT__asLargeAs)) {
    if (const Port* other = plugin.find_port(symbol->object.text())) {
      capacity = std::max(capacity, own_capacity(*other, sequence_size));
    }
  }
  return capacity;
}

bool accepts_midi(const Port& port)
{
  const char* const listing = buffer_type(port) == BufferType::event ? LV2_EVENT__supportsEvent : LV2_ATOM__supports;
  return port.is_input() && carries_events(port) && port.resource.find(listing, LV2_MIDI__MidiEvent) != nullptr;
}

} // namespace lv2check
