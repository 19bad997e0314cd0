#include "validator/script/script_json.hpp"

#include "validator/base/containers.hpp"
#include "validator/script/script_text.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace lv2check {
namespace {

using Json = nlohmann::ordered_json;

/// The shortest number that reads back as the same float: 0.1, not 0.10000000149011612.
Json short_number(float value)
{
  return Json::parse(fmt::format("{}", value));
}

Json step_json(const Plugin& plugin, const Step& step)
{
  const auto on_port = [&](const char* action, std::uint32_t port) {
    return Json{{"do", action}, {"port", plugin.ports[port].symbol}, {"index", port}};
  };
  return std::visit(
    Overloaded{[](const step::Instantiate&) {
                 return Json{{"do", "instantiate"}};
               },
               [](const step::RestoreDefaultState&) {
                 return Json{{"do", "restore-default-state"}};
               },
               [](const step::Connect&) {
                 return Json{{"do", "connect"}};
               },
               [](const step::Activate&) {
                 return Json{{"do", "activate"}};
               },
               [](const step::Deactivate&) {
                 return Json{{"do", "deactivate"}};
               },
               [](const step::Cleanup&) {
                 return Json{{"do", "cleanup"}};
               },
               [&](const step::SetControl& set) {
                 Json json = on_port("set", set.port);
                 json["value"] = short_number(set.value);
                 return json;
               },
               [](const step::SetSignal& set) {
                 return Json{{"do", "feed"}, {"signal", signal_names.at(static_cast<std::size_t>(set.signal))}};
               },
               [&](const step::SendMidi& midi) {
                 Json json = on_port("midi", midi.port);
                 json["frame"] = midi.frame;
                 json["bytes"] = hex_bytes(midi.bytes);
                 return json;
               },
               [](const step::Run& run) {
                 return Json{{"do", "run"}, {"frames", run.frames}, {"blocks", run.blocks}};
               }},
    step);
}

} // namespace

std::string reproducer_json(const std::string& bundle_path, const Plugin& plugin, std::string_view rule,
                            const Script& script)
{
  Json steps = Json::array();
  for (const Step& step : script.steps) {
    steps.push_back(step_json(plugin, step));
  }
  const HostSetup& host = script.host;
  const Json document{{"version", reproducer_format_version},
                      {"bundle", bundle_path},
                      {"plugin", plugin.uri},
                      {"rule", rule},
                      {"host",
                       {{"sample_rate", host.sample_rate},
                        {"min_block", host.min_block},
                        {"max_block", host.max_block},
                        {"nominal_block", host.nominal_block},
                        {"features", host.features}}},
                      {"steps", steps}};
  return document.dump(-1, ' ', false, Json::error_handler_t::replace);
}

} // namespace lv2check
