#include "validator/runner/playing/survey.hpp"

#include "validator/runner/host/host.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/playing/dynamic_manifest.hpp"
#include "validator/runner/playing/library.hpp"

#include <lv2/ui/ui.h>

#include <initializer_list>

namespace lv2check::runner {
namespace {

/// Records each descriptor that `at` gives, and returns how many there are, or the limit.
template<class Lookup, class LacksFunction>
std::uint32_t list_descriptors(Lookup at, LacksFunction lacks_function)
{
  std::uint32_t count = 0;
  for (; count < descriptor_limit; ++count) {
    const PluginCall call{Call::discover};
    const auto* descriptor = at(count);
    if (descriptor == nullptr) {
      break;
    }
    const bool has_uri = descriptor->URI != nullptr;
    record(seen::Descriptor{count, has_uri ? 1U : 0U, lacks_function(*descriptor)},
           std::string_view{has_uri ? descriptor->URI : ""}.substr(0, 2000));
  }
  record(seen::EndOfList{count, count == descriptor_limit ? 1U : 0U});
  return count;
}

/// Comes last, since it crashes a library that indexes an array unchecked.
template<class Lookup>
void probe_past_end(Lookup at, std::uint32_t count)
{
  for (const std::uint32_t index : {count + 1, count + 2, descriptor_limit}) {
    const PluginCall call{Call::probe_past_end};
    if (count < descriptor_limit && at(index) != nullptr) {
      record(seen::DescriptorPastEnd{index});
      return;
    }
  }
}

} // namespace

void answer_queries(const Job& job, std::string_view subject, ExtensionFunction extension_data)
{
  for (std::uint32_t index = 0; index < job.queries.size(); ++index) {
    const ExtensionQuery& query = job.queries[index];
    if (query.subject != subject) {
      continue;
    }
    const PluginCall call{Call::extension_data};
    const auto* functions =
      static_cast<const void* const*>(extension_data != nullptr ? extension_data(query.extension.c_str()) : nullptr);
    seen::ExtensionAnswer answer{index, functions == nullptr ? 1U : 0U};
    for (std::uint32_t function = 0; functions != nullptr && function < query.function_count; ++function) {
      answer.null_functions |= functions[function] == nullptr ? 1U << function : 0U;
    }
    record(answer);
    // If every URI gets an answer, none of them can be trusted to be the struct that was asked for.
    if (functions != nullptr && query.extension == unknown_extension) {
      return;
    }
  }
}

void list_plugins(const Job& job)
{
  if (!job.generator.empty()) {
    open_dynamic_manifest(job);
  }
  void* handle = load_library(job.binary);
  if (handle == nullptr) {
    return;
  }
  // The library may keep its features for as long as the player lives.
  static Host* const host = new Host{job};
  const FeatureList features = host->features();
  const PluginLibrary library{handle, job.bundle_path, features.get()};
  if (library.has_entry_point()) {
    const auto at = [&](std::uint32_t index) { return library.at(index); };
    probe_past_end(at, list_descriptors(at, [](const LV2_Descriptor&) { return 0U; }));
  }
}

void list_uis(const Job& job)
{
  void* handle = load_library(job.binary);
  if (handle == nullptr) {
    return;
  }
  const auto at = find_function<LV2UI_DescriptorFunction>(handle, "lv2ui_descriptor");
  if (at == nullptr) {
    record(seen::NoEntryPoint{});
    return;
  }
  std::vector<const LV2UI_Descriptor*> descriptors;
  const std::uint32_t count = list_descriptors(at, [&](const LV2UI_Descriptor& descriptor) {
    descriptors.push_back(&descriptor);
    return descriptor.instantiate == nullptr ? seen::Descriptor::lacks_instantiate
                                             : (descriptor.cleanup == nullptr ? seen::Descriptor::lacks_cleanup : 0U);
  });
  for (const LV2UI_Descriptor* descriptor : descriptors) {
    if (descriptor->URI != nullptr && count < descriptor_limit) {
      answer_queries(job, descriptor->URI, descriptor->extension_data);
    }
  }
  probe_past_end(at, count);
}

} // namespace lv2check::runner
