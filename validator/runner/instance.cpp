#include "validator/runner/instance.hpp"

#include "validator/runner/recorder.hpp"

#include <utility>

namespace lv2check::runner {
namespace {

const void* retrieve(void* handle, std::uint32_t key, std::size_t* size, std::uint32_t* type, std::uint32_t* flags)
{
  for (const StateProperty& property : static_cast<const State*>(handle)->properties) {
    if (property.key != key) {
      continue;
    }
    if (size != nullptr) {
      *size = property.value.size();
    }
    if (type != nullptr) {
      *type = property.type;
    }
    if (flags != nullptr) {
      *flags = LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE;
    }
    return property.value.data();
  }
  return nullptr;
}

} // namespace

Instance::Instance(const Job& job, std::uint32_t number, const LV2_Descriptor& descriptor, Host& host)
  : job_{job}, descriptor_{descriptor}, features_{host.features(worker_.schedule_feature())},
    state_features_{host.state_features(worker_.schedule_feature())}, buffers_{job, number, host.urids()}
{}

const void* Instance::extension(const char* uri) const
{
  if (descriptor_.extension_data == nullptr) {
    return nullptr;
  }
  const PluginCall call{Call::extension_data};
  return descriptor_.extension_data(uri);
}

bool Instance::instantiate()
{
  {
    const PluginCall call{Call::instantiate};
    handle_ =
      descriptor_.instantiate(&descriptor_, job_.script.host.sample_rate, job_.bundle_path.c_str(), features_.get());
  }
  if (handle_ == nullptr) {
    record(seen::Refusal{});
    return false;
  }
  if (job_.has_worker) {
    worker_.attach(static_cast<const LV2_Worker_Interface*>(extension(LV2_WORKER__interface)), handle_);
  }
  return true;
}

void Instance::restore_default_state()
{
  const auto* interface = static_cast<const LV2_State_Interface*>(extension(LV2_STATE__interface));
  if (interface != nullptr && interface->restore != nullptr) {
    State state = job_.default_state;
    const PluginCall call{Call::restore};
    interface->restore(handle_, retrieve, &state, 0, state_features_.get());
  }
  worker_.do_work();
}

void Instance::connect_port(std::uint32_t port)
{
  const PluginCall call{Call::connect_port};
  descriptor_.connect_port(handle_, port, buffers_.address(port));
}

void Instance::connect(const step::Connect& connection)
{
  const std::unique_ptr<PortMemory> old_memory = buffers_.renew(connection);
  for (std::uint32_t port = 0; port < job_.ports.size(); ++port) {
    connect_port(port);
  }
}

void Instance::activate()
{
  buffers_.rewind();
  if (descriptor_.activate != nullptr) {
    const PluginCall call{Call::activate};
    descriptor_.activate(handle_);
  }
}

void Instance::prepare_run(std::uint32_t frames)
{
  for (const std::uint32_t port : buffers_.prepare_run(frames)) {
    connect_port(port);
  }
}

void Instance::call_run(std::uint32_t frames)
{
  const PluginCall call{Call::run};
  descriptor_.run(handle_, frames);
}

void Instance::finish_run(std::uint32_t frames)
{
  worker_.finish_run();
  buffers_.finish_run(frames);
}

void Instance::run(std::uint32_t frames)
{
  prepare_run(frames);
  call_run(frames);
  finish_run(frames);
}

void Instance::deactivate()
{
  worker_.do_work();
  if (descriptor_.deactivate != nullptr) {
    const PluginCall call{Call::deactivate};
    descriptor_.deactivate(handle_);
  }
}

void Instance::cleanup()
{
  worker_.do_work();
  buffers_.finish_life();
  // A pointer that the host kept would hide a leak.
  worker_.attach(nullptr, nullptr);
  const PluginCall call{Call::cleanup};
  descriptor_.cleanup(std::exchange(handle_, nullptr));
}

} // namespace lv2check::runner
