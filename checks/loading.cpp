#include "checks/runtime_checks.hpp"

#include "checks/evidence.hpp"
#include "validator/base/files.hpp"
#include "validator/base/symbol_names.hpp"
#include "validator/base/text.hpp"

#include <lv2/core/lv2.h>

namespace lv2check {
namespace {

const Rule load{{
  .id = "binary/load",
  .severity = Severity::error,
  .spec = LV2_CORE__binary,
  .summary = "The library loads with every symbol resolved",
  .help = "link every library that the plugin uses; the linker option -Wl,--no-undefined finds this at build time",
}};

const Rule underlinked{{
  .id = "binary/underlinked",
  .severity = Severity::warning,
  .spec = LV2_CORE__binary,
  .summary = "A library that uses the C maths library links it",
  .help = "it loads only because hosts happen to have libm; link with -lm",
}};

const Rule entry_point{{
  .id = "binary/entry-point",
  .severity = Severity::error,
  .spec = LV2_CORE__binary,
  .summary = "The library exports lv2_descriptor or lv2_lib_descriptor",
  .help = "define lv2_descriptor with LV2_SYMBOL_EXPORT, which gives it C linkage and default visibility",
}};

const Rule missing_descriptor{{
  .id = "binary/missing-descriptor",
  .severity = Severity::error,
  .spec = LV2_CORE__binary,
  .summary = "The library has a descriptor with the plugin's URI",
  .help = "hosts list the plugin but cannot load it; make the URI in the descriptor and in the data the same",
}};

const Rule null_function{{
  .id = "binary/null-function",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A descriptor has all the functions that hosts call without asking",
  .help = "only activate, deactivate and extension_data may be NULL; supply the function, even if it does nothing",
}};

/// The loader's message with a C++ symbol made readable, and without the path of the library itself.
std::string loader_complaint(std::string_view message, const std::string& binary)
{
  if (message.starts_with(binary + ": ")) {
    message.remove_prefix(binary.size() + 2);
  }
  constexpr std::string_view undefined = "undefined symbol: ";
  if (const std::size_t at = message.find(undefined); at != std::string_view::npos) {
    const std::string symbol{message.substr(at + undefined.size())};
    if (const std::string name = readable_function_name(symbol); name != symbol) {
      return fmt::format("{} ({})", message, name);
    }
  }
  return std::string{message};
}

void report_missing_descriptor(const Plugin& plugin, const Observation& observation, Findings& findings)
{
  const std::vector<std::string_view> uris = split(observation.text, '\n');
  Draft& draft = findings.add(missing_descriptor, plugin.resource.place(), "{} has no descriptor with this URI",
                              file_name(plugin.binary));
  const auto similar = uris.size() == 1 ? uris.front() : likely_meant(plugin.uri, uris);
  if (similar) {
    draft.labelled(fmt::format("the library has <{}>", shortened(*similar, 200)));
  }
}

} // namespace

bool check_loading(const Playback& playback, Findings& findings)
{
  const Plugin& plugin = playback.plugin;
  const Outcome& outcome = playback.outcome;
  const Place place = plugin.resource.first(LV2_CORE__binary)->place();
  const std::string_view name = file_name(plugin.binary);

  if (const Observation* failure = outcome.find<seen::LoadFailure>()) {
    findings.add(load, place, "{} does not load: {}", name, loader_complaint(failure->text, plugin.binary));
  }
  if (const Observation* failure = outcome.find<seen::NeedsMathsLibrary>()) {
    findings.add(underlinked, place, "{} does not link the maths library: {}", name,
                 loader_complaint(failure->text, plugin.binary));
  }
  if (outcome.has_any<seen::NoEntryPoint>()) {
    findings.add(entry_point, place, "{} exports neither lv2_descriptor nor lv2_lib_descriptor", name);
  }
  if (const Observation* absence = outcome.find<seen::NoDescriptor>()) {
    report_missing_descriptor(plugin, *absence, findings);
  }
  outcome.each<seen::NullFunction>([&](seen::NullFunction /*fact*/, const Observation& observation) {
    findings.add(null_function, place, "the descriptor's {} is NULL", observation.text).caused_by(observation.text);
  });
  check_endings(playback, findings);

  const bool is_usable = !outcome.has_any<seen::LoadFailure, seen::NoEntryPoint, seen::NoDescriptor, seen::NullFunction,
                                          seen::Crash, seen::Exit, seen::Hang, seen::Overtime, seen::MemoryLimit>();
  if (!is_usable) {
    findings.give_up("run", "the library gives no usable descriptor for the plugin");
  }
  return is_usable;
}

} // namespace lv2check
