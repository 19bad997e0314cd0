#include "validator/play/runtimes.hpp"

#include "validator/model/contents.hpp"
#include "validator/script/host/uis.hpp"

namespace lv2check {

namespace {

/// A UI may be built with a sanitizer though its plugin is not.
Runtime runtime_for_uis(const Bundle& bundle, const Plugin& plugin, Runtime runtime)
{
  for (const Resource& ui : uis_of(plugin)) {
    const BinaryFile* library = bundle.loadable_library(linked_path(ui_binary(ui)));
    if (library != nullptr && !library->needs_emulator() && runtime.runs_at_full_speed()) {
      runtime = own_runtime(*library, "");
    }
  }
  return with_display(std::move(runtime));
}

} // namespace

Runtimes::Runtimes(const Bundle& bundle, const Plugin& plugin, const Limits& limits)
  : own_{limits.x86_64_level > 0 ? Runtime{.emulator = lesser_processor(limits.x86_64_level)}
                                 : own_runtime(bundle.binaries.at(plugin.binary), limits.sysroot)},
    sanitizer_{stock_sanitizer_runtime(bundle.binaries.at(plugin.binary))},
    brief_sanitizer_{with_short_stacks(sanitizer_)}, valgrind_{valgrind_runtime()}, graphical_{runtime_for_uis(
                                                                                      bundle, plugin, own_)}
{}

const Runtime& Runtimes::for_watch(const Watch& watch) const
{
  if (watch.runtime == RuntimeKind::display) {
    return graphical_;
  }
  if (watch.runtime == RuntimeKind::plain || own_.tool != Runtime::Tool::none || own_.emulator) {
    return own_;
  }
  if (watch.runtime == RuntimeKind::valgrind) {
    return valgrind_;
  }
  return watch.omits_leak_stacks ? brief_sanitizer_ : sanitizer_;
}

std::string Runtimes::obstacle(const Watch& watch) const
{
  const RuntimeKind kind = watch.runtime;
  if (kind == RuntimeKind::display && !obstacle_to_display().empty()) {
    return obstacle_to_display();
  }
  if (own_.emulator && kind == RuntimeKind::sanitizer) {
    return "AddressSanitizer does not work under qemu";
  }
  if (own_.emulator && kind == RuntimeKind::valgrind) {
    return "valgrind does not work under qemu";
  }
  if (own_.emulator && watch.measures_time) {
    return "the time that qemu takes says nothing of the real processor";
  }
  if (kind == RuntimeKind::valgrind && own_.is_instrumented) {
    return "the plugin is built with a sanitizer, which valgrind cannot run";
  }
  if (kind == RuntimeKind::sanitizer && own_.tool == Runtime::Tool::thread_sanitizer) {
    return "the plugin is built with ThreadSanitizer, which excludes AddressSanitizer";
  }
  if (watch.needs_own_heap && own_.tool != Runtime::Tool::none) {
    return "under a sanitizer, lv2check does not control what fresh memory holds";
  }
  const std::string& missing = for_watch(watch).missing;
  return missing.empty() ? "" : missing + " is not installed";
}

} // namespace lv2check
