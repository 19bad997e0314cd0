#include "validator/script/script_json.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/text.hpp"
#include "validator/protocol/wire.hpp"
#include "validator/script/legality.hpp"
#include "validator/script/script_text.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <charconv>
#include <cmath>

namespace lv2check {
namespace {

using Json = nlohmann::ordered_json;

constexpr int nesting_limit = 32;
constexpr std::array<std::string_view, 3> buffer_names{"roomy", "guarded-end", "guarded-start"};

/// In the order of the Step variant.
constexpr std::array<std::string_view, std::variant_size_v<Step>> step_names{
  "instantiate", "restore-default-state", "connect", "activate", "deactivate", "cleanup", "set", "feed", "midi", "run",
  "select",      "run-together",          "reload"};

/// The shortest number that reads back as the same float: 0.1, not 0.10000000149011612. JSON has no NaN or infinity.
Json value_json(float value)
{
  const std::string text = fmt::format("{}", value);
  return std::isfinite(value) ? Json::parse(text) : Json(text);
}

Json step_json(const Plugin& plugin, const Step& step)
{
  Json json{{"do", step_names.at(step.index())}};
  const auto name_port = [&](std::uint32_t port) {
    json.update({{"port", plugin.ports[port].symbol}, {"index", port}});
  };
  std::visit(Overloaded{[&](const step::Connect& connection) {
                          if (connection != step::Connect{}) {
                            json.update({{"in_place", connection.is_in_place},
                                         {"omit_optional", connection.omits_optional},
                                         {"misalignment", connection.misalignment}});
                          }
                        },
                        [&](const step::SetControl& set) {
                          name_port(set.port);
                          json["value"] = value_json(set.value);
                        },
                        [&](const step::SetSignal& set) {
                          json["signal"] = signal_names.at(static_cast<std::size_t>(set.signal));
                        },
                        [&](const step::SendMidi& midi) {
                          name_port(midi.port);
                          json.update({{"frame", midi.frame}, {"bytes", hex_bytes(midi.bytes)}});
                        },
                        [&](const step::Run& run) {
                          json.update({{"frames", run.frames}, {"blocks", run.blocks}});
                        },
                        [&](const step::RunTogether& run) {
                          json.update({{"frames", run.frames}, {"blocks", run.blocks}});
                        },
                        [&](const step::Select& selection) { json["instance"] = selection.instance; },
                        [](const auto&) {}},
             step);
  return json;
}

const Json& field(const Json& object, const char* key)
{
  if (!object.is_object() || !object.contains(key)) {
    throw Failure{"\"{}\" is missing", key};
  }
  return object[key];
}

std::string text_field(const Json& object, const char* key)
{
  if (!field(object, key).is_string()) {
    throw Failure{"\"{}\" is not a string", key};
  }
  return object[key].get<std::string>();
}

const Json& list_field(const Json& object, const char* key)
{
  if (!field(object, key).is_array()) {
    throw Failure{"\"{}\" is not a list", key};
  }
  return object[key];
}

template<class Number = std::uint32_t>
Number number_field(const Json& object, const char* key, std::optional<Number> fallback = std::nullopt)
{
  if (fallback && !object.contains(key)) {
    return *fallback;
  }
  const Json& value = field(object, key);
  if (!value.is_number_unsigned() || value.get<std::uint64_t>() > std::numeric_limits<Number>::max()) {
    throw Failure{"\"{}\" is not a whole number from 0 to {}", key, std::numeric_limits<Number>::max()};
  }
  return value.get<Number>();
}

bool flag_field(const Json& object, const char* key)
{
  if (object.contains(key) && !object[key].is_boolean()) {
    throw Failure{"\"{}\" is neither true nor false", key};
  }
  return object.value(key, false);
}

/// The position of a name in a list. A field that is not there means the first.
template<class Names>
std::size_t choice_field(const Json& object, const char* key, const Names& names)
{
  const std::string name = object.contains(key) ? text_field(object, key) : std::string{names.front()};
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) {
    throw Failure{"\"{}\" is \"{}\", which this version of lv2check does not know", key, shortened(name, 60)};
  }
  return static_cast<std::size_t>(found - names.begin());
}

float read_value(const Json& json)
{
  const Json& value = field(json, "value");
  const std::string text = value.is_string() ? value.get<std::string>() : value.dump();
  float number = 0;
  if (const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
      error != std::errc{} || *end != '\0') {
    throw Failure{"\"value\" is no float"};
  }
  return number;
}

std::uint32_t read_port(const Json& json, const Plugin& plugin)
{
  const std::string symbol = text_field(json, "port");
  const auto index = number_field<std::uint32_t>(json, "index", 0);
  const Port* port = index < plugin.ports.size() && plugin.ports[index].symbol == symbol ? &plugin.ports[index]
                                                                                         : plugin.find_port(symbol);
  if (port == nullptr) {
    throw Failure{"the plugin has no port \"{}\"", shortened(symbol, 80)};
  }
  return static_cast<std::uint32_t>(port - plugin.ports.data());
}

std::vector<std::uint8_t> read_bytes(const Json& json)
{
  const std::string text = text_field(json, "bytes");
  std::vector<std::uint8_t> bytes;
  for (const std::string_view digits : split(text, ' ')) {
    const char* const end = digits.data() + digits.size();
    if (digits.size() != 2 || std::from_chars(digits.data(), end, bytes.emplace_back(), 16).ptr != end) {
      throw Failure{"\"bytes\" is not pairs of hexadecimal digits"};
    }
  }
  return bytes;
}

Step read_step(const Json& json, const Plugin& plugin)
{
  field(json, "do");
  Step step;
  wire::choose_alternative(step, choice_field(json, "do", step_names));
  const auto read_run = [&](auto& run) {
    run = {number_field(json, "frames"), number_field<std::uint32_t>(json, "blocks", 1)};
  };
  std::visit(Overloaded{[&](step::Connect& connection) {
                          connection = {flag_field(json, "in_place"), flag_field(json, "omit_optional"),
                                        number_field<std::uint8_t>(json, "misalignment", 0)};
                        },
                        [&](step::SetControl& set) {
                          set = {read_port(json, plugin), read_value(json)};
                        },
                        [&](step::SetSignal& set) {
                          set.signal = static_cast<Signal>(choice_field(json, "signal", signal_names));
                        },
                        [&](step::SendMidi& midi) {
                          midi = {read_port(json, plugin), number_field(json, "frame"), read_bytes(json)};
                        },
                        [&](step::Run& run) { read_run(run); }, [&](step::RunTogether& run) { read_run(run); },
                        [&](step::Select& selection) { selection.instance = number_field(json, "instance"); },
                        [](auto&) {}},
             step);
  return step;
}

HostSetup read_host(const Json& json)
{
  HostSetup host{number_field(json, "sample_rate"), number_field(json, "min_block"), number_field(json, "max_block"),
                 number_field(json, "nominal_block")};
  for (const Json& feature : list_field(json, "features")) {
    host.features.push_back(feature.is_string() ? feature.get<std::string>() : feature.dump());
  }
  host.buffers = static_cast<BufferFit>(choice_field(json, "buffers", buffer_names));
  host.heap_junk = number_field<std::uint8_t>(json, "heap_junk", host.heap_junk);
  return host;
}

void require_version(const Json& document, const char* key, std::string_view noun)
{
  if (const std::uint32_t version = number_field(document, key); version != 1) {
    throw Failure{"the {} has format version {}, which this lv2check does not know", noun, version};
  }
}

StoredReproducer store(const Json& reproducer, bool is_intermittent)
{
  require_version(reproducer, "version", "reproducer");
  return {text_field(reproducer, "bundle"), text_field(reproducer, "plugin"), text_field(reproducer, "rule"),
          is_intermittent, reproducer.dump()};
}

} // namespace

std::string reproducer_json(const std::string& bundle_path, const Plugin& plugin, std::string_view rule,
                            const Trial& trial)
{
  Json steps = Json::array();
  for (const Step& step : trial.script.steps) {
    steps.push_back(step_json(plugin, step));
  }
  const HostSetup& host = trial.script.host;
  const Json document{{"version", reproducer_format_version},
                      {"bundle", bundle_path},
                      {"plugin", plugin.uri},
                      {"rule", rule},
                      {"method", method_names.at(static_cast<std::size_t>(trial.method))},
                      {"host",
                       {{"sample_rate", host.sample_rate},
                        {"min_block", host.min_block},
                        {"max_block", host.max_block},
                        {"nominal_block", host.nominal_block},
                        {"features", host.features},
                        {"buffers", buffer_names.at(static_cast<std::size_t>(host.buffers))},
                        {"heap_junk", host.heap_junk}}},
                      {"steps", steps}};
  return document.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::vector<StoredReproducer> read_reproducers(std::string_view document)
{
  Json json;
  try {
    json = Json::parse(document, [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
      return depth <= nesting_limit ? true : throw Failure{"it nests deeper than any reproducer or report"};
    });
  } catch (const Json::exception& error) {
    throw Failure{"it is not JSON: {}", shortened(error.what(), 300)};
  }
  if (json.contains("steps")) {
    return {store(json, flag_field(json, "intermittent"))};
  }
  if (!json.contains("bundles")) {
    throw Failure{"it is neither a reproducer nor a report"};
  }
  require_version(json, "schema", "report");
  std::vector<StoredReproducer> reproducers;
  for (const Json& bundle : list_field(json, "bundles")) {
    for (const Json& plugin : list_field(bundle, "plugins")) {
      for (const Json& finding : list_field(plugin, "findings")) {
        if (finding.contains("reproducer")) {
          reproducers.push_back(store(finding["reproducer"], flag_field(finding, "intermittent")));
        }
      }
    }
  }
  return reproducers;
}

Trial read_trial(const StoredReproducer& reproducer, const Plugin& plugin)
{
  const Json json = Json::parse(reproducer.json);
  Trial trial{
    "replay", {read_host(field(json, "host"))}, static_cast<Method>(choice_field(json, "method", method_names))};
  for (const Json& step : list_field(json, "steps")) {
    try {
      trial.script.steps.push_back(read_step(step, plugin));
    } catch (const Failure& failure) {
      throw Failure{"step {}: {}", trial.script.steps.size() + 1, failure.what()};
    }
  }
  trial.script = finished(std::move(trial.script));
  return trial;
}

} // namespace lv2check
