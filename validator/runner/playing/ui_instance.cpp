#include "validator/runner/playing/ui_instance.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/raw_bytes.hpp"
#include "validator/protocol/ui_features.hpp"
#include "validator/runner/host/handles.hpp"
#include "validator/runner/monitors/anomalies.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/playing/library.hpp"

#include <gnu/lib-names.h>
#include <lv2/parameters/parameters.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

namespace lv2check::runner {
namespace {

/// The X server needs a moment to answer with events.
constexpr useconds_t idle_interval = 10000;

/// By then a UI has sent its requests to the server, which is when its window starts to exist.
constexpr unsigned rounds_until_shown = 5;

UiInstance* newest_ui = nullptr;

const UiSpec& find_ui(const Job& job, const std::string& uri)
{
  return *std::find_if(job.uis.begin(), job.uis.end(), [&](const UiSpec& ui) { return ui.uri == uri; });
}

} // namespace

UiInstance::UiInstance(const Job& job, const step::OpenUi& step, Host& host, const LV2_Descriptor& descriptor,
                       Instance* plugin)
  : job_{job}, spec_{find_ui(job, step.uri)}, host_{host}, plugin_{plugin}, bundle_path_{spec_.binary.substr(
                                                                              0, spec_.binary.rfind('/') + 1)},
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
  resize_ = {handle, [](void* given, int /*width*/, int /*height*/) {
               find_owner(given, Service::ui_feature, "ui_resize");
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
  add_features(step);
}

void UiInstance::add_features(const step::OpenUi& step)
{
  const std::initializer_list<LV2_Feature> own{
    {LV2_UI__parent, parent_->widget()},
    {LV2_OPTIONS__options, options_.get()},
    {LV2_UI__portMap, &port_map_},
    {LV2_UI__resize, &resize_},
    {LV2_UI__touch, &touch_},
    {LV2_UI__requestValue, &request_value_},
    {LV2_DATA_ACCESS_URI, &data_access_},
    {LV2_INSTANCE_ACCESS_URI, plugin_ != nullptr ? plugin_->handle() : nullptr}};
  for (const std::string_view uri : ui_features) {
    const bool is_wanted = !step.omits_optional || uri == LV2_UI__parent || contains(spec_.required_features, uri);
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
  const auto at = library != nullptr ? find_function<LV2UI_DescriptorFunction>(library, "lv2ui_descriptor") : nullptr;
  for (std::uint32_t index = 0; at != nullptr && index < descriptor_limit && at(index) != nullptr; ++index) {
    if (const LV2UI_Descriptor* found = at(index); found->URI != nullptr && found->URI == spec_.uri) {
      return found->instantiate != nullptr && found->cleanup != nullptr ? found : nullptr;
    }
  }
  return nullptr;
}

bool UiInstance::open()
{
  descriptor_ = load();
  if (descriptor_ == nullptr) {
    record(seen::NoDescriptor{});
    return false;
  }
  const auto write = [](void* controller, std::uint32_t port, std::uint32_t size, LV2_URID protocol,
                        const void* buffer) {
    if (controller != newest_ui->controller_) {
      notice(Anomaly::wrong_handle, "the write function");
    }
    newest_ui->write(port, size, protocol, buffer);
  };
  newest_ui = this;
  {
    const PluginCall call{Call::ui_instantiate};
    handle_ = descriptor_->instantiate(descriptor_, job_.plugin_uri.c_str(), bundle_path_.c_str(), write, controller_,
                                       &widget_, features_.get());
    if (handle_ != nullptr && descriptor_->extension_data != nullptr &&
        descriptor_->extension_data(unknown_extension) == nullptr) {
      idle_ = static_cast<const LV2UI_Idle_Interface*>(descriptor_->extension_data(LV2_UI__idleInterface));
    }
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
    if (job_.ports[port].is_input) {
      notify(port);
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
    send(port, 0, raw_bytes(plugin_ != nullptr ? plugin_->buffers().value(port) : spec.initial_value));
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

/// Events go on to the plugin, which often sends its settings only when asked. Controls stay as the script has them.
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
    } else if (bytes.size() != sizeof(float)) {
      notice(Anomaly::ui_write_size, "one float", port);
    }
  } else if (LV2_Atom atom{}; !job_.ports[port].holds_events()) {
    notice(Anomaly::ui_write_port, "port " + std::to_string(port) + " as an atom, though it takes none");
  } else if (!read_raw(bytes, atom) || atom.size > bytes.size() - sizeof atom) {
    notice(Anomaly::ui_write_size, "a whole atom", port);
  } else if (const std::string_view body = bytes.substr(sizeof atom, atom.size);
             AtomInspector{host_.urids(), port}.inspect(atom.type, body) && plugin_ != nullptr &&
             name == LV2_ATOM__eventTransfer && job_.ports[port].type == BufferType::sequence) {
    plugin_->buffers().queue(port, {0, atom.type, std::string{body}});
  }
}

std::uint32_t UiInstance::port_index(std::string_view symbol) const
{
  const auto found = std::find(spec_.port_symbols.begin(), spec_.port_symbols.end(), symbol);
  return found != spec_.port_symbols.end() ? static_cast<std::uint32_t>(found - spec_.port_symbols.begin())
                                           : LV2UI_INVALID_PORT_INDEX;
}

void UiInstance::idle(unsigned rounds)
{
  for (unsigned round = 0; round < rounds; ++round) {
    usleep(idle_interval);
    if (idle_ != nullptr && idle_->idle != nullptr) {
      const PluginCall call{Call::ui_idle};
      // A UI that says that it is closed gets no more calls.
      idle_ = idle_->idle(handle_) == 0 ? idle_ : nullptr;
    }
    if (idle_ != nullptr && ++idle_rounds_ == rounds_until_shown && widget_ != nullptr &&
        !ParentWindow::is_window(widget_)) {
      notice(Anomaly::ui_widget_is_no_window);
    }
  }
}

void UiInstance::close()
{
  {
    const PluginCall call{Call::ui_cleanup};
    descriptor_->cleanup(std::exchange(handle_, nullptr));
  }
  parent_.reset();
}

} // namespace lv2check::runner
