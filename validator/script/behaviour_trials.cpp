#include "validator/script/controls.hpp"
#include "validator/script/scenarios.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

/// Defaults are often neutral, and hide what a plugin does. This is away from them, and from any round value.
constexpr float off_centre = 0.6F;

Script rendering(const Plugin& plugin, step::Connect connection, bool changes_controls)
{
  ScriptBuilder script{plugin};
  script.instantiate();
  if (changes_controls) {
    script.set_all(off_centre);
  }
  return script.add(connection).activate().notes_on().run(256, 16).finish();
}

/// A tone starts at zero, which hides a plugin that reads the first frame after it has overwritten it.
Script noise_in_place(const Plugin& plugin)
{
  ScriptBuilder script{plugin};
  script.instantiate().add(step::Connect{.is_in_place = true}).activate();
  return script.feed(Signal::noise).notes_on().run(256, 4).finish();
}

/// The controls change between connecting and activating, so only a plugin that reads them too early can tell.
Script settings_after_connecting(const Plugin& plugin)
{
  return ScriptBuilder{plugin}
    .instantiate()
    .connect_all()
    .set_all(off_centre)
    .activate()
    .notes_on()
    .run(256, 4)
    .finish();
}

Script with_a_past(const Plugin& plugin)
{
  return ScriptBuilder{plugin}.start().notes_on().run(256, 16).deactivate().activate().run(256, 8).finish();
}

Script two_instances(const Plugin& plugin, bool is_threaded)
{
  ScriptBuilder script{plugin};
  script.start().notes_on().select(1).start().set_all(off_centre).midi(0, {0x90, 50, 127});
  if (is_threaded) {
    return script.add(step::RunTogether{script.host().max_block, 16}).finish();
  }
  for (int round = 0; round < 3; ++round) {
    script.select(0).run(256).select(1).run(256);
  }
  // What the first one uses must also outlive the second.
  return script.deactivate().add(step::Cleanup{}).select(0).run(256, 2).finish();
}

/// The first impulse may be lost in a fade, so the second one is measured.
Script impulses(const Plugin& plugin)
{
  return ScriptBuilder{plugin, usual_host(plugin, 1024)}
    .start()
    .feed(Signal::impulses)
    .run(1024, 2 * impulse_period / 1024)
    .finish();
}

Script bypassed(const Plugin& plugin, const Port& enabled)
{
  return ScriptBuilder{plugin, usual_host(plugin, 1024)}.start().run(1024).set(enabled, 0).run(1024, 48).finish();
}

/// After a warm-up, the same number of frames in short blocks, in one long block, and of denormals.
Script timed(const Plugin& plugin)
{
  ScriptBuilder script{plugin, usual_host(plugin, 8192)};
  script.start().notes_on().run(8192).run(128, 64).run(8192);
  return script.feed(Signal::denormals).run(128, 64).finish();
}

} // namespace

std::vector<Trial> behaviour_trials(const Plugin& plugin)
{
  const auto has_samples = [&](bool is_input) {
    return std::any_of(plugin.ports.begin(), plugin.ports.end(), [&](const Port& port) {
      return port.is_input() == is_input && (port.kind == PortKind::audio || port.kind == PortKind::cv);
    });
  };
  std::vector<Trial> trials{{"two instances in turn", two_instances(plugin, false), Method::instances},
                            {"two instances on two threads", two_instances(plugin, true), Method::instances}};
  if (!has_samples(false)) {
    return trials;
  }
  trials.push_back({"other junk in fresh memory", rendering(plugin, {}, false), Method::uninitialised});
  trials.push_back({"history after reactivation", with_a_past(plugin), Method::history});
  trials.push_back({"controls set after connecting", settings_after_connecting(plugin), Method::connection});
  if (has_samples(true) && !plugin.lists_feature(LV2_CORE__inPlaceBroken)) {
    trials.push_back({"shared buffers", rendering(plugin, {.is_in_place = true}, false), Method::in_place});
    trials.push_back({"shared buffers, with noise", noise_in_place(plugin), Method::in_place});
    trials.push_back(
      {"shared buffers, with other settings", rendering(plugin, {.is_in_place = true}, true), Method::in_place});
  }
  if (has_samples(true)) {
    trials.push_back({"latency", impulses(plugin), Method::latency});
  }
  for (const Port* port : settable_ports(plugin)) {
    if (port->is_designated(LV2_CORE__enabled) && has_samples(true) &&
        control_range(*port, HostSetup{}.sample_rate).contains(0)) {
      trials.push_back({"bypass", bypassed(plugin, *port), Method::bypass});
      break;
    }
  }
  if (plugin.lists_feature(LV2_CORE__hardRTCapable) && usual_host(plugin).min_block <= 1) {
    trials.push_back({"timing", timed(plugin), Method::timing});
  }
  return trials;
}

} // namespace lv2check
