#include "validator/runner/ui/ui_instance.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/raw_bytes.hpp"
#include "validator/protocol/ui_features.hpp"
#include "validator/runner/host/handles.hpp"
#include "validator/runner/monitors/anomalies.hpp"
#include "validator/runner/monitors/breakpoints.hpp"
#include "validator/runner/monitors/debugger.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/playing/library.hpp"

#include <gnu/lib-names.h>
#include <lv2/atom/util.h>
#include <lv2/parameters/parameters.h>
#include <lv2/patch/patch.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace lv2check::runner {
namespace {

/// None is ever destroyed, since a thread that it has left behind may still write.
std::vector<UiInstance*> all_uis;

x::WindowId as_window(void* widget)
{
  const auto number = std::bit_cast<std::uintptr_t>(widget);
  return static_cast<x::WindowId>(number) == number ? static_cast<x::WindowId>(number) : 0;
}

/// The parameter that an event sets, or null. The event has been inspected.
const char* parameter_set_by(const Event& event, UridMap& urids)
{
  if (event.type != urids.map(LV2_ATOM__Object) || event.body.size() < sizeof(LV2_Atom_Object_Body)) {
    return nullptr;
  }
  const auto* body = reinterpret_cast<const LV2_Atom_Object_Body*>(event.body.data());
  const LV2_Atom* property = nullptr;
  lv2_atom_object_body_get(static_cast<std::uint32_t>(event.body.size()), body, urids.map(LV2_PATCH__property),
                           &property, 0);
  const bool is_set =
    body->otype == urids.map(LV2_PATCH__Set) && property != nullptr && property->size == sizeof(LV2_URID);
  return is_set ? urids.unmap(reinterpret_cast<const LV2_Atom_URID*>(property)->body) : nullptr;
}

const UiSpec& find_ui(const Job& job, const std::string& uri)
{
  return *std::find_if(job.uis.begin(), job.uis.end(), [&](const UiSpec& ui) { return ui.uri == uri; });
}

} // namespace

UiInstance::UiInstance(const Job& job, const step::OpenUi& step, Host& host, const LV2_Descriptor& descriptor,
                       Instance* plugin)
  : job_{job}, spec_{find_ui(job, step.uri)}, host_{host}, plugin_{plugin},
    bundle_path_{spec_.binary.substr(0, spec_.binary.rfind('/') + 1)}, omits_optional_{step.omits_optional},
    // The buffer is over at once, which leaves an address that nothing may look behind.
    controller_{TemporaryBuffer{std::string(4000, '\0'), Spot::ui_controller}.data()}, options_{host.urids()},
    data_access_{descriptor.extension_data}
{
  options_.add(LV2_PARAMETERS__sampleRate, static_cast<float>(job.script.host.sample_rate));
  options_.add(LV2_UI__updateRate, 30.0F);
  options_.add(LV2_UI__scaleFactor, 1.0F);
  void* const handle = make_handle(Service::ui_feature, this);
  port_map_ = {handle, [](void* given, const char* symbol) {
                 return owner_of<UiInstance>(given, Service::ui_feature, "port_index").port_index(symbol);
               }};
  resize_ = {handle, [](void* given, int width, int height) {
               const HostWork host_work;
               const auto& ui = owner_of<UiInstance>(given, Service::ui_feature, "ui_resize");
               if (!ui.is_closed_ && !ui.toolkit_) {
                 ui.frame_->set_size(width, height);
               }
               return 0;
             }};
  touch_ = {handle, [](void* given, std::uint32_t /*port*/, bool /*is_grabbed*/) {
              find_owner(given, Service::ui_feature, "touch");
            }};
  request_value_ = {handle,
                    [](void* given, LV2_URID /*key*/, LV2_URID /*type*/, const LV2_Feature* const* /*features*/) {
                      find_owner(given, Service::ui_feature, "request");
                      return LV2UI_REQUEST_VALUE_ERR_UNSUPPORTED;
                    }};
  for (std::uint32_t port = 0; port < job.ports.size(); ++port) {
    told_.push_back(plugin != nullptr ? plugin->buffers().value(port) : job.ports[port].initial_value);
  }
}

void UiInstance::add_features()
{
  const std::initializer_list<LV2_Feature> own{
    {LV2_UI__parent, toolkit_ ? toolkit_->container() : std::bit_cast<void*>(std::uintptr_t{frame_->id()})},
    {LV2_OPTIONS__options, options_.get()},
    {LV2_UI__portMap, &port_map_},
    {LV2_UI__resize, &resize_},
    {LV2_UI__touch, &touch_},
    {LV2_UI__requestValue, &request_value_},
    {LV2_DATA_ACCESS_URI, &data_access_},
    {LV2_INSTANCE_ACCESS_URI, plugin_ != nullptr ? plugin_->handle() : nullptr}};
  for (const std::string_view uri : ui_features) {
    const bool is_wanted = !omits_optional_ || uri == LV2_UI__parent || contains(spec_.required_features, uri);
    if (is_wanted && (plugin_ != nullptr || !needs_instance(uri))) {
      const auto* found =
        std::find_if(own.begin(), own.end(), [&](const LV2_Feature& feature) { return uri == feature.URI; });
      features_.add(uri.data(), found != own.end() ? found->data : host_.feature_data(uri));
    }
  }
}

/// What keeps a UI from loading is reported with the survey of its library.
const LV2UI_Descriptor* UiInstance::load() const
{
  const PluginCall call{Call::ui_load};
  dlopen(LIBM_SO, RTLD_NOW | RTLD_GLOBAL);
  void* library = dlopen(spec_.binary.c_str(), RTLD_NOW);
  tell_debugger_of_ui_library(library);
  if (library != nullptr && job_.instrumentation) {
    instrument(library, *job_.instrumentation);
  }
  const auto at = library != nullptr ? find_function<LV2UI_DescriptorFunction>(library, "lv2ui_descriptor") : nullptr;
  for (std::uint32_t index = 0; at != nullptr && index < descriptor_limit && at(index) != nullptr; ++index) {
    if (const LV2UI_Descriptor* found = at(index); found->URI != nullptr && found->URI == spec_.uri) {
      return found->instantiate != nullptr && found->cleanup != nullptr ? found : nullptr;
    }
  }
  return nullptr;
}

void UiInstance::instantiate()
{
  const PluginCall call{Call::ui_instantiate};
  handle_ = toolkit_
              ? toolkit_->instantiate(spec_, job_.plugin_uri, bundle_path_, take_write, controller_, features_.get())
              : descriptor_->instantiate(descriptor_, job_.plugin_uri.c_str(), bundle_path_.c_str(), take_write,
                                         controller_, &widget_, features_.get());
  if (handle_ == nullptr) {
    return;
  }
  if (descriptor_->extension_data != nullptr && descriptor_->extension_data(unknown_extension) == nullptr) {
    idle_ = static_cast<const LV2UI_Idle_Interface*>(descriptor_->extension_data(LV2_UI__idleInterface));
    own_resize_ = static_cast<const LV2UI_Resize*>(descriptor_->extension_data(LV2_UI__resize));
  }
  if (toolkit_) {
    widget_ = toolkit_->show_in(frame_->id());
  }
}

bool UiInstance::open()
{
  if (spec_.type != LV2_UI__X11UI) {
    if (const std::string obstacle = start_toolkit(spec_.type); !obstacle.empty()) {
      record(seen::UiObstacle{}, obstacle);
      return false;
    }
    toolkit_.emplace();
  }
  descriptor_ = load();
  if (descriptor_ == nullptr) {
    record(seen::NoDescriptor{});
    return false;
  }
  add_features();
  all_uis.push_back(this);
  instantiate();
  if (handle_ == nullptr && toolkit_ && ToolkitWindow::wraps(spec_)) {
    record(seen::UiObstacle{}, "suil did not open a UI that it has to wrap; its module for that may not be installed");
    return false;
  }
  if (handle_ == nullptr) {
    record(seen::UiRefusal{});
    return false;
  }
  options_.inspect();
  if (widget_ == nullptr) {
    notice(Anomaly::ui_no_widget);
  }
  for (const std::uint32_t port : spec_.notified_ports) {
    if (job_.ports[port].is_input && job_.ports[port].type == BufferType::control) {
      send(port, 0, raw_bytes(told_[port]));
    }
  }
  return true;
}

void UiInstance::send(std::uint32_t port, LV2_URID protocol, std::string_view bytes)
{
  if (descriptor_->port_event != nullptr) {
    const TemporaryBuffer buffer{bytes, Spot::ui_event};
    const PluginCall call{Call::ui_port_event};
    descriptor_->port_event(handle_, port, static_cast<std::uint32_t>(bytes.size()), protocol, buffer.data());
  }
}

void UiInstance::notify(std::uint32_t port)
{
  const PortSpec& spec = job_.ports[port];
  if (!contains(spec_.notified_ports, port)) {
    return;
  }
  if (spec.type == BufferType::control) {
    told_[port] = plugin_ != nullptr ? plugin_->buffers().value(port) : spec.initial_value;
    send(port, 0, raw_bytes(told_[port]));
  } else if (spec.type == BufferType::sequence && !spec.is_input && plugin_ != nullptr) {
    for (const Event& event : plugin_->buffers().output_events(port)) {
      send(port, host_.urids().map(LV2_ATOM__eventTransfer),
           raw_bytes(LV2_Atom{static_cast<std::uint32_t>(event.body.size()), event.type}) + event.body);
    }
  }
}

void UiInstance::notify_of_outputs()
{
  for (const std::uint32_t port : spec_.notified_ports) {
    if (!job_.ports[port].is_input) {
      notify(port);
    }
  }
}

void UiInstance::take_write(void* controller, std::uint32_t port, std::uint32_t size, LV2_URID protocol,
                            const void* buffer)
{
  const auto owner =
    std::find_if(all_uis.begin(), all_uis.end(), [&](const UiInstance* ui) { return ui->controller_ == controller; });
  if (owner == all_uis.end()) {
    notice(Anomaly::wrong_handle, "the write function");
  }
  (owner != all_uis.end() ? *owner : all_uis.back())->write(port, size, protocol, buffer);
}

void UiInstance::write_control(std::uint32_t port, float value)
{
  // What the plugin makes of a value beyond the range is another question, which scripts of its own ask.
  const float allowed = std::max(std::min(value, spec_.maximums[port]), spec_.minimums[port]);
  Backtrace backtrace;
  if (!is_asked_ || allowed != value) {
    backtrace.capture();
  }
  record(seen::UiWrite{port, value, told_[port], is_asked_}, {}, backtrace);
  if (plugin_ != nullptr && !is_closed_ && std::isfinite(value)) {
    plugin_->buffers().set_control({port, allowed});
  }
}

void UiInstance::write_event(std::uint32_t port, Event event)
{
  const char* parameter = parameter_set_by(event, host_.urids());
  record(seen::UiWrite{.port = port, .is_asked = is_asked_}, parameter != nullptr ? parameter : "");
  if (plugin_ != nullptr && !is_closed_) {
    plugin_->buffers().queue(port, std::move(event));
  }
}

void UiInstance::write(std::uint32_t port, std::uint32_t size, LV2_URID protocol, const void* buffer)
{
  const char* known_protocol = protocol == 0 ? LV2_UI__floatProtocol : host_.urids().unmap(protocol);
  const std::string_view name = known_protocol != nullptr ? known_protocol : "";
  const std::string_view bytes{static_cast<const char*>(buffer), buffer != nullptr ? size : 0};
  if (is_plugins_thread()) {
    notice(Anomaly::ui_write_thread);
  } else if (port >= job_.ports.size() || !job_.ports[port].is_input) {
    notice(Anomaly::ui_write_port, "port " + std::to_string(port) + ", which is no input");
  } else if (name != LV2_UI__floatProtocol && name != LV2_ATOM__eventTransfer && name != LV2_ATOM__atomTransfer) {
    notice(Anomaly::ui_write_protocol, name.empty() ? "a number that was never mapped" : name, port);
  } else if (name == LV2_UI__floatProtocol) {
    if (job_.ports[port].type != BufferType::control) {
      notice(Anomaly::ui_write_port, "port " + std::to_string(port) + " as a float, though it is no control");
    } else if (float value = 0; bytes.size() == sizeof value && read_raw(bytes, value)) {
      write_control(port, value);
    } else {
      notice(Anomaly::ui_write_size, "one float", port);
    }
  } else if (LV2_Atom atom{}; !job_.ports[port].holds_events()) {
    notice(Anomaly::ui_write_port, "port " + std::to_string(port) + " as an atom, though it takes none");
  } else if (!read_raw(bytes, atom) || atom.size > bytes.size() - sizeof atom) {
    notice(Anomaly::ui_write_size, "a whole atom", port);
  } else if (const std::string_view body = bytes.substr(sizeof atom, atom.size);
             AtomInspector{host_.urids(), port}.inspect(atom.type, body) && name == LV2_ATOM__eventTransfer &&
             job_.ports[port].type == BufferType::sequence) {
    write_event(port, {0, atom.type, std::string{body}});
  }
}

std::uint32_t UiInstance::port_index(std::string_view symbol) const
{
  const auto found = std::find(spec_.port_symbols.begin(), spec_.port_symbols.end(), symbol);
  return found != spec_.port_symbols.end() ? static_cast<std::uint32_t>(found - spec_.port_symbols.begin())
                                           : LV2UI_INVALID_PORT_INDEX;
}

void UiInstance::idle()
{
  const PluginCall call{Call::ui_idle};
  if (toolkit_) {
    run_toolkit();
  }
  // A UI that says that it is closed gets no more calls.
  if (idle_ != nullptr && (idle_->idle == nullptr || idle_->idle(handle_) != 0)) {
    idle_ = nullptr;
  }
}

void UiInstance::tell_size(const Area& size)
{
  if (own_resize_ != nullptr && own_resize_->ui_resize != nullptr && !toolkit_) {
    const PluginCall call{Call::ui_resize};
    own_resize_->ui_resize(handle_, size.width, size.height);
  }
}

void UiInstance::embed() const
{
  frame_->adopt(toolkit_ ? 0 : as_window(widget_));
}

void UiInstance::inspect_widget() const
{
  if (idle_ != nullptr && !toolkit_ && widget_ != nullptr && !x::describe(as_window(widget_))) {
    notice(Anomaly::ui_widget_is_no_window);
  }
}

void UiInstance::close()
{
  {
    const PluginCall call{Call::ui_cleanup};
    if (toolkit_) {
      toolkit_->clean_up();
    } else {
      descriptor_->cleanup(handle_);
    }
  }
  is_closed_ = true;
}

} // namespace lv2check::runner
