#include "validator/script/host/uis.hpp"

#include "validator/base/containers.hpp"
#include "validator/model/contents.hpp"
#include "validator/model/uris.hpp"
#include "validator/protocol/ui_features.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/script_builder.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lv2check {
namespace {

constexpr std::size_t controls_shown_to_ui = 64;

const Port* notified_port(const Plugin& plugin, const Resource& request)
{
  if (!request.value(LV2_UI__plugin).is(plugin.uri)) {
    return nullptr;
  }
  const std::int64_t index = request.value(LV2_UI__portIndex).integer().value_or(-1);
  return index >= 0 && index < std::ssize(plugin.ports) ? &plugin.ports[static_cast<std::size_t>(index)]
                                                        : plugin.find_port(request.value(LV2_CORE__symbol).text());
}

Script using_a_ui_twice(const Plugin& plugin, const step::OpenUi& opening)
{
  std::vector<const Port*> controls = settable_ports(plugin);
  controls.resize(std::min(controls.size(), controls_shown_to_ui));
  ScriptBuilder script{plugin};
  script.start().run(256).add(opening).add(step::IdleUi{6}).notes_on().run(256, 4).add(step::IdleUi{2});
  for (const float fraction : {1.0F, 0.0F}) {
    for (const Port* port : controls) {
      script.set_within(*port, fraction);
    }
    script.run(256).add(step::IdleUi{2});
  }
  return script.add(step::CloseUi{}).run(256).add(opening).add(step::IdleUi{2}).run(256).finish();
}

} // namespace

std::vector<Resource> uis_of(const Plugin& plugin)
{
  std::vector<Resource> uis;
  for (const Statement* link : plugin.resource.all(LV2_UI__ui)) {
    if (link->object.is_uri()) {
      uis.push_back(plugin.resource.follow(*link));
    }
  }
  return uis;
}

std::string obstacle_to_opening(const Resource& ui)
{
  if (!ui.is_a(LV2_UI__X11UI)) {
    const Term type = ui.value(uri::rdf_type);
    return type ? fmt::format("only X11 UIs are run, and not {}", short_uri(type.text()))
                : "a UI is not described in the plugin's bundle";
  }
  for (const Statement* feature : ui.all(LV2_CORE__requiredFeature)) {
    if (!contains(ui_features, feature->object.text())) {
      return fmt::format("a UI needs the feature {}", feature->object.shown());
    }
  }
  for (const Statement* option : ui.all(LV2_OPTIONS__requiredOption)) {
    if (!contains(ui_options, option->object.text())) {
      return fmt::format("a UI needs the option {}", option->object.shown());
    }
  }
  return linked_path(ui_binary(ui)).empty() ? "a UI names no library" : "";
}

bool requires_instance(const Resource& ui)
{
  const Statements features = ui.all(LV2_CORE__requiredFeature);
  return std::any_of(features.begin(), features.end(),
                     [](const Statement* feature) { return needs_instance(feature->object.text()); });
}

UiSpec ui_spec(const Plugin& plugin, const Resource& ui)
{
  UiSpec spec{std::string{ui.term().text()}, linked_path(ui_binary(ui))};
  for (const Statement* feature : ui.all(LV2_CORE__requiredFeature)) {
    spec.required_features.emplace_back(feature->object.text());
  }
  if (ui.has(LV2_OPTIONS__requiredOption)) {
    spec.required_features.emplace_back(LV2_OPTIONS__options);
  }
  if (contains(spec.required_features, LV2_OPTIONS__options)) {
    spec.required_features.emplace_back(LV2_URID__map);
  }
  std::vector<const Port*> requested;
  for (const Statement* request : ui.all(LV2_UI__portNotification)) {
    requested.push_back(notified_port(plugin, ui.follow(*request)));
  }
  for (const Port& port : plugin.ports) {
    spec.port_symbols.push_back(port.symbol);
    if ((port.is_input() && port.kind == PortKind::control) || contains(requested, &port)) {
      spec.notified_ports.push_back(port.index.value_or(0));
    }
  }
  return spec;
}

std::vector<Scenario> ui_scenarios(const Plugin& plugin, const Resource& ui)
{
  const step::OpenUi opening{std::string{ui.term().text()}};
  const Script sparing =
    ScriptBuilder{plugin}.start().add(step::OpenUi{opening.uri, true}).add(step::IdleUi{2}).finish();
  std::vector<Scenario> scenarios{{"a UI, opened twice", using_a_ui_twice(plugin, opening)},
                                  {"a UI with only its required features", sparing}};
  if (!requires_instance(ui)) {
    scenarios.push_back({"a UI with no instance", ScriptBuilder{plugin}.add(opening).add(step::IdleUi{2}).finish()});
  }
  return scenarios;
}

} // namespace lv2check
