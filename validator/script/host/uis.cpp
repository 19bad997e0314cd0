#include "validator/script/host/uis.hpp"

#include "validator/base/containers.hpp"
#include "validator/model/contents.hpp"
#include "validator/model/uris.hpp"
#include "validator/protocol/ui_features.hpp"
#include "validator/script/host/controls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

namespace lv2check {
namespace {

/// All but the first are for suil, which may not know them.
constexpr std::array classes_of_uis{LV2_UI__X11UI, LV2_UI__GtkUI, LV2_UI__Gtk3UI,
                                    LV2_UI__Qt4UI, LV2_UI__Qt5UI, LV2_UI_PREFIX "Qt6UI"};

/// Null if the runner knows none of them.
const char* class_of(const Resource& ui)
{
  const auto* found =
    std::find_if(classes_of_uis.begin(), classes_of_uis.end(), [&](const char* type) { return ui.is_a(type); });
  return found != classes_of_uis.end() ? *found : nullptr;
}

const Port* notified_port(const Plugin& plugin, const Resource& request)
{
  if (!request.value(LV2_UI__plugin).is(plugin.uri)) {
    return nullptr;
  }
  const std::int64_t index = request.value(LV2_UI__portIndex).integer().value_or(-1);
  return index >= 0 && index < std::ssize(plugin.ports) ? &plugin.ports[static_cast<std::size_t>(index)]
                                                        : plugin.find_port(request.value(LV2_CORE__symbol).text());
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
  if (class_of(ui) == nullptr) {
    const Term type = ui.value(uri::rdf_type);
    return type ? fmt::format("only X11, GTK and Qt UIs are run, and not {}", short_uri(type.text()))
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

bool is_resizable(const Resource& ui)
{
  const auto lists = [&](const char* feature) {
    return ui.find(LV2_CORE__requiredFeature, feature) != nullptr ||
           ui.find(LV2_CORE__optionalFeature, feature) != nullptr;
  };
  return !lists(LV2_UI__fixedSize) && !lists(LV2_UI__noUserResize);
}

Resource ui_opened_by(const Plugin& plugin, const step::OpenUi& opening)
{
  return plugin.resource.follow(*plugin.resource.find(LV2_UI__ui, opening.uri));
}

std::string library_of_ui(const Plugin& plugin, const step::OpenUi& opening)
{
  return linked_path(ui_binary(ui_opened_by(plugin, opening)));
}

UiSpec ui_spec(const Plugin& plugin, const Resource& ui, std::uint32_t sample_rate)
{
  constexpr float infinity = std::numeric_limits<float>::infinity();
  UiSpec spec{std::string{ui.term().text()}, linked_path(ui_binary(ui)), class_of(ui)};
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
    const ControlRange range = control_range(port, sample_rate);
    spec.port_symbols.push_back(port.symbol);
    spec.minimums.push_back(range.minimum.value_or(-infinity));
    spec.maximums.push_back(range.maximum.value_or(infinity));
    if ((port.is_input() && port.kind == PortKind::control) || contains(requested, &port)) {
      spec.notified_ports.push_back(port.index.value_or(0));
    }
  }
  return spec;
}

} // namespace lv2check
