#include "validator/script/host/abilities.hpp"

#include "validator/model/contents.hpp"
#include "validator/model/uris.hpp"
#include "validator/script/host/hosting.hpp"

#include <lv2/atom/atom.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2.h>
#include <lv2/morph/morph.h>
#include <lv2/options/options.h>
#include <lv2/patch/patch.h>
#include <lv2/state/state.h>
#include <lv2/time/time.h>
#include <lv2/worker/worker.h>

#include <algorithm>
#include <cmath>

namespace lv2check {
namespace {

/// Any number up to this fits each of the types, and is whole where it was meant to be.
constexpr double largest_parameter = 2e9;

std::optional<ValueType> value_type(const Resource& parameter)
{
  const std::optional<ValueType> type = value_type_named(parameter.value(uri::rdfs_range).text());
  return type == ValueType::floats && parameter.value(LV2_ATOM__childType).is(LV2_ATOM__Int) ? ValueType::integers
                                                                                             : type;
}

Parameter read_parameter(const Plugin& plugin, const Resource& resource)
{
  Parameter parameter{std::string{resource.term().text()}};
  parameter.is_writable = plugin.resource.find(LV2_PATCH__writable, parameter.uri) != nullptr;
  if (const std::optional<ValueType> type = value_type(resource); type && parameter.is_writable) {
    (is_loose(*type) ? parameter.loose_type : parameter.type) = type;
  }
  parameter.is_readable = plugin.resource.find(LV2_PATCH__readable, parameter.uri) != nullptr;

  // As for a port, a missing bound is taken to be 1 away.
  const std::optional<double> stated_minimum = resource.value(LV2_CORE__minimum).number();
  const std::optional<double> stated_maximum = resource.value(LV2_CORE__maximum).number();
  const double initial = resource.value(LV2_CORE__default).number().value_or(stated_minimum.value_or(0));
  const double low = stated_minimum.value_or(std::min(initial, stated_maximum.value_or(initial)));
  const double high = stated_maximum.value_or(std::max(initial, low) + 1);
  if (std::isfinite(low) && std::isfinite(high) && parameter.type != ValueType::boolean) {
    parameter.minimum = std::clamp(std::min(low, high), -largest_parameter, largest_parameter);
    parameter.maximum = std::clamp(std::max(low, high), -largest_parameter, largest_parameter);
  }
  return parameter;
}

bool is_sequence_input(const Port& port)
{
  return port.is_input() && buffer_type(port) == BufferType::sequence;
}

} // namespace

std::optional<ValueType> value_type_named(std::string_view uri)
{
  for (const auto& [name, type] : {std::pair{LV2_ATOM__Float, ValueType::float32},
                                   {LV2_ATOM__Double, ValueType::float64},
                                   {LV2_ATOM__Int, ValueType::int32},
                                   {LV2_ATOM__Long, ValueType::int64},
                                   {LV2_ATOM__Bool, ValueType::boolean},
                                   {LV2_ATOM__String, ValueType::string},
                                   {LV2_ATOM__Path, ValueType::path},
                                   {LV2_ATOM__URID, ValueType::urid},
                                   {LV2_ATOM__URI, ValueType::uri},
                                   {LV2_ATOM__Vector, ValueType::floats},
                                   {LV2_ATOM__Chunk, ValueType::chunk}}) {
    if (uri == name) {
      return type;
    }
  }
  return std::nullopt;
}

bool has_state(const Plugin& plugin)
{
  return plugin.offers_state || plugin.declares_extension(LV2_STATE__interface);
}

bool has_worker(const Plugin& plugin)
{
  return plugin.lists_feature(LV2_WORKER__schedule) || plugin.declares_extension(LV2_WORKER__interface);
}

bool has_options(const Plugin& plugin)
{
  return plugin.declares_extension(LV2_OPTIONS__interface);
}

bool follows_block_length(const Plugin& plugin)
{
  return has_options(plugin) &&
         (plugin.resource.find(LV2_OPTIONS__requiredOption, LV2_BUF_SIZE__maxBlockLength) != nullptr ||
          plugin.resource.find(LV2_OPTIONS__supportedOption, LV2_BUF_SIZE__maxBlockLength) != nullptr);
}

std::vector<BufferType> morph_types(const Port& port)
{
  std::vector<BufferType> types;
  for (const auto& [uri, type] : {std::pair{LV2_CORE__AudioPort, BufferType::audio},
                                  {LV2_CORE__ControlPort, BufferType::control},
                                  {LV2_CORE__CVPort, BufferType::cv}}) {
    if (port.resource.is_a(LV2_MORPH__MorphPort) && port.resource.find(LV2_MORPH__supportsType, uri) != nullptr) {
      types.push_back(type);
    }
  }
  return types;
}

bool accepts_position(const Port& port)
{
  return is_sequence_input(port) && port.resource.find(LV2_ATOM__supports, LV2_TIME__Position) != nullptr;
}

const Port* message_input(const Plugin& plugin)
{
  const auto rank = [](const Port& port) {
    return std::tuple{is_sequence_input(port), port.is_designated(LV2_CORE__control),
                      port.resource.find(LV2_ATOM__supports, LV2_PATCH__Message) != nullptr};
  };
  const auto best = std::max_element(plugin.ports.begin(), plugin.ports.end(),
                                     [&](const Port& left, const Port& right) { return rank(left) < rank(right); });
  return best != plugin.ports.end() && is_sequence_input(*best) ? &*best : nullptr;
}

message::Set Parameter::at(float fraction) const
{
  message::Set set{uri, type.value_or(ValueType::float32)};
  const double number = minimum + (maximum - minimum) * static_cast<double>(fraction);
  if (set.type == ValueType::path) {
    set.file = fraction <= 0 ? SampleFile::empty : (fraction >= 1 ? SampleFile::missing : SampleFile::wav);
  } else if (set.type == ValueType::string) {
    set.text = fraction <= 0 ? "" : (fraction >= 1 ? std::string(300, 'w') : "Caf\u00e9");
  } else {
    set.number = set.type == ValueType::float32 || set.type == ValueType::float64 ? number : std::round(number);
  }
  return set;
}

std::vector<Parameter> reachable_parameters(const Plugin& plugin)
{
  std::vector<Parameter> parameters;
  for (const Resource& resource : parameters_of(plugin)) {
    parameters.push_back(read_parameter(plugin, resource));
  }
  return parameters.empty() || message_input(plugin) != nullptr ? parameters : std::vector<Parameter>{};
}

bool has_port(const Plugin& plugin, bool (*matches)(const Port&))
{
  return std::any_of(plugin.ports.begin(), plugin.ports.end(), matches);
}

} // namespace lv2check
