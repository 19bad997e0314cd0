#include "validator/base/containers.hpp"
#include "validator/model/uris.hpp"
#include "validator/protocol/midi.hpp"
#include "validator/script/host/abilities.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/host/midi_messages.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/scenarios/scenarios.hpp"
#include "validator/script/script_builder.hpp"

#include <fmt/core.h>
#include <lv2/core/lv2.h>
#include <lv2/port-props/port-props.h>
#include <lv2/urid/urid.h>

#include <algorithm>
#include <limits>
#include <numeric>

namespace lv2check {
namespace {

/// With no more values than this, each gets a whole block.
constexpr std::size_t few_values = 75;

Script guarded_buffers(const Plugin& plugin, BufferFit fit)
{
  // A plugin that works through long blocks in parts may take the last part for a whole one.
  HostSetup host = usual_host(plugin, 2048);
  host.buffers = fit;
  ScriptBuilder script{plugin, host};
  script.start().run(64).notes_on();
  for (const std::uint32_t frames : {256U, 1U, 3U, 33U, 1023U, 1100U, 0U, 64U}) {
    script.run(frames);
  }
  // A few events in a block, late ones included, move the offsets at which a plugin renders.
  for (const std::uint32_t frame : {0U, 100U, 200U, 255U}) {
    script.midi(frame, {static_cast<std::uint8_t>(frame % 200 == 0 ? 0x90 : 0x80), 60, 100});
  }
  return script.run(256).finish();
}

Script reconnection(const Plugin& plugin)
{
  ScriptBuilder script{plugin};
  script.start().notes_on().run(256).connect_all().run(256);
  script.add(step::Connect{.misalignment = 1}).run(256).deactivate().connect_all().activate().run(256);
  return script.add(step::Connect{.omits_optional = true}).run(256, 2).connect_all().run(256).finish();
}

Script optional_ports_unconnected(const Plugin& plugin)
{
  return ScriptBuilder{plugin}
    .instantiate()
    .add(step::Connect{.omits_optional = true})
    .activate()
    .notes_on()
    .run(256, 4)
    .set_all(1)
    .run(256)
    .finish();
}

/// Buffers and tables are often sized for 48 kHz, and overflow where a long delay meets a high rate.
Script at_rate(const Plugin& plugin, double exact_rate)
{
  HostSetup host = usual_host(plugin, 1024);
  host.sample_rate = static_cast<std::uint32_t>(exact_rate);
  host.rate_fraction = allows_fraction_of_rate(plugin) ? static_cast<float>(exact_rate - host.sample_rate) : 0;
  const std::uint32_t rate = host.sample_rate;
  host.nominal_block = std::max(host.min_block, 64U);
  host.buffers = BufferFit::guarded_end;
  ScriptBuilder script{plugin, host};
  script.start().notes_on().run(1024, 2);
  // The switches come last, since one of them may be a bypass. Each rate gets about a twentieth of a second.
  for (const Port* port : settable_ports(plugin)) {
    if (!port->has_property(LV2_CORE__toggled)) {
      script.set_within(*port, 1);
    }
  }
  script.notes_on().run(1024, std::max(4U, rate / 20 / 1024));
  return script.set_all(1).run(1024).set_all(0).run(1024).finish();
}

Script with_features(const Plugin& plugin, std::vector<std::string> features)
{
  HostSetup host = usual_host(plugin);
  host.features = std::move(features);
  ScriptBuilder script{plugin, host};
  script.start().notes_on().run(256, 2).set_all(1);
  return (contains(host.features, LV2_URID__map) ? script.set_parameters(1) : script).run(256).finish();
}

void add_feature_scenarios(const Plugin& plugin, std::vector<Scenario>& scenarios)
{
  const std::vector<std::string> usual = usual_features(plugin);
  const std::vector<std::string> fewest = fewest_features(plugin);
  for (const std::string& feature : usual) {
    if (!contains(fewest, feature) && plugin.lists_feature(feature) && feature != LV2_CORE__hardRTCapable) {
      scenarios.push_back(
        {"without " + short_uri(feature), with_features(plugin, without_feature(plugin, usual, feature))});
    }
  }
  scenarios.push_back({"only the required features", with_features(plugin, fewest)});
}

Script each_marked_value(const Plugin& plugin, Random& random, Ledger& ledger)
{
  const std::size_t value_limit = budget::marked_values.amount;
  ScriptBuilder script{plugin};
  std::vector<std::pair<const Port*, std::vector<float>>> marks;
  std::size_t total = 0;
  for (const Port* port : settable_ports(plugin)) {
    total += marks.emplace_back(port, marked_values(*port, script.host().sample_rate)).second.size();
  }
  ledger.note(budget::marked_values, value_limit, total);
  script.start().notes_on().run(64);
  for (const auto& [port, values] : marks) {
    bool is_changed = false;
    for (const float value : values) {
      if (total <= value_limit || random.below(total) < value_limit) {
        script.set(*port, value).run(total <= few_values ? 256 : 32);
        is_changed = true;
      }
    }
    if (is_changed) {
      script.set(*port, control_range(*port, script.host().sample_rate).initial);
    }
  }
  // A host that smooths its controls passes through the values between the steps.
  for (const auto& [port, values] : marks) {
    if (values.size() > 1) {
      script.set(*port, std::midpoint(values[0], values[1]));
    }
  }
  return script.run(256).finish();
}

/// Any two controls differ in some bit of their positions, so a row for each bit and its opposite pairs all extremes.
Script pairs_of_extremes(const Plugin& plugin, std::uint32_t max_block, std::uint32_t rate = HostSetup{}.sample_rate)
{
  const std::vector<const Port*> ports = settable_ports(plugin);
  HostSetup host = usual_host(plugin, max_block);
  host.sample_rate = rate;
  ScriptBuilder script{plugin, host};
  script.start();
  // The last bit is in no position, and gives the rows in which all are alike.
  for (std::size_t bit = 1; bit < 2 * ports.size(); bit *= 2) {
    for (const bool is_inverted : {false, true}) {
      for (std::size_t position = 0; position < ports.size(); ++position) {
        script.set_within(*ports[position], ((position & bit) != 0) == is_inverted ? 0 : 1);
      }
      script.notes_on().run(max_block, 256 / max_block);
      if (max_block < 256) {
        script.run(max_block - 1, 256 / max_block);
      }
    }
  }
  return script.finish();
}

/// Some faults need three or four extremes at once. A set of four is missed by 128 rows about once in 4,000 seeds.
Script random_corners(const Plugin& plugin, Random& random, Ledger& ledger)
{
  constexpr std::size_t wanted_rows = 128;
  const std::vector<const Port*> ports = settable_ports(plugin);
  ScriptBuilder script{plugin};
  script.start().notes_on();
  const std::size_t rows = std::min<std::size_t>(wanted_rows, budget::corner_settings.amount / ports.size());
  ledger.note(budget::corner_settings, rows, wanted_rows);
  for (std::size_t row = 0; row < rows; ++row) {
    for (const Port* port : ports) {
      script.set_within(*port, static_cast<float>(random.below(2)));
    }
    script.run(16);
  }
  return script.finish();
}

Script every_signal(const Plugin& plugin)
{
  ScriptBuilder script{plugin};
  script.start();
  for (const Signal signal : {Signal::silence, Signal::impulses, Signal::noise, Signal::dc, Signal::full_scale,
                              Signal::denormals, Signal::silence}) {
    script.feed(signal).run(256, 4);
  }
  for (const Signal signal : {Signal::nyquist, Signal::sweep, Signal::mono, Signal::opposed, Signal::one_sided}) {
    script.feed(signal).run(256, 2);
  }
  for (const float gain : {16.0F, -16.0F}) {
    script.feed(Signal::dc, gain).run(256).feed(Signal::full_scale, gain).run(256);
  }
  for (const Port* port : settable_ports(plugin)) {
    for (const std::uint32_t period :
         port->kind == PortKind::cv ? std::vector{2U, 200U, 0U} : std::vector<std::uint32_t>{}) {
      const float top = control_range(*port, script.host().sample_rate).at(1);
      script.set_within(*port, 0).add(step::Modulate{port->index.value_or(0), top, period}).run(256);
    }
  }
  return script.finish();
}

Script every_midi_message(const Plugin& plugin)
{
  ScriptBuilder script{plugin};
  script.start().notes_on().run(64);
  std::uint32_t count = 0;
  for (const MidiMessage& message : every_kind_of_midi()) {
    script.midi(count % 16 * 4, message);
    if (++count % 16 == 0) {
      script.run(64);
    }
  }
  script.run(64);
  // A dump of a whole bank, and more notes than any plugin has voices: all on one frame, and then on one each.
  MidiMessage dump(sequence_size / 2, 0x7D);
  dump.front() = midi::exclusive;
  dump.back() = midi::end_of_exclusive;
  script.midi(0, dump).run(64);
  for (std::uint8_t note = 0; note < 128; ++note) {
    script.midi(0, {0x90, note, 100});
  }
  script.run(64);
  for (const std::uint8_t status : {std::uint8_t{0x90}, std::uint8_t{0x80}}) {
    for (std::uint8_t note = 0; note < 128; ++note) {
      script.midi(note, {status, note, 127});
    }
    script.run(256, 2);
  }
  return script.finish();
}

/// What the first unloading leaves behind may only be freed by the second, and missed by the third loading.
Script reloading(const Plugin& plugin)
{
  ScriptBuilder script{plugin};
  for (int load = 1; load < 3; ++load) {
    script.start().run(256).deactivate().add(step::Cleanup{}).add(step::Reload{});
  }
  return script.start().run(256).finish();
}

template<class Choose>
Script all_controls_beyond(const Plugin& plugin, Choose values_for)
{
  HostSetup host = usual_host(plugin);
  host.features = without_feature(plugin, host.features, LV2_PORT_PROPS__supportsStrictBounds);
  ScriptBuilder script{plugin, host};
  script.start().run(256);
  for (std::size_t row = 0; row < values_for(ControlRange{}).size(); ++row) {
    for (const Port* port : settable_ports(plugin)) {
      if (!port->is_designated(LV2_CORE__enabled) && !has_strict_bounds(*port, host)) {
        script.set(*port, values_for(control_range(*port, host.sample_rate))[row]);
      }
    }
    script.notes_on().run(256, 2);
  }
  return script.finish();
}

} // namespace

std::vector<Scenario> sweeps(const Plugin& plugin, Random& random, Ledger& ledger)
{
  std::vector<Scenario> scenarios{
    {"buffers that end at a guard page", guarded_buffers(plugin, BufferFit::guarded_end)},
    {"buffers that start at a guard page", guarded_buffers(plugin, BufferFit::guarded_start)},
    {"reconnection", reconnection(plugin)}};
  if (has_port(plugin, [](const Port& port) { return port.is_optional(); })) {
    scenarios.push_back({"optional ports unconnected", optional_ports_unconnected(plugin)});
  }
  // The last is 48 kHz as it is pulled down for video.
  for (const double rate : {44100.0, 192000.0, 8000.0, 22050.0, 176400.0, 384000.0, 47952.048}) {
    scenarios.push_back({fmt::format("at {} Hz", rate), at_rate(plugin, rate)});
  }
  scenarios.push_back({"blocks of one frame at most",
                       ScriptBuilder{plugin, usual_host(plugin, 1)}.start().notes_on().run(1, 8).finish()});
  add_feature_scenarios(plugin, scenarios);
  if (has_port(plugin, is_settable)) {
    scenarios.push_back({"scale points and integer steps", each_marked_value(plugin, random, ledger)});
    scenarios.push_back({"pairs of extremes", pairs_of_extremes(plugin, 256)});
    // Windows and tables are often sized by the block, as a device with low latency has it.
    scenarios.push_back({"pairs of extremes in short blocks", pairs_of_extremes(plugin, 32)});
    // A frequency at its maximum is then beyond half the rate.
    scenarios.push_back({"pairs of extremes at a low rate", pairs_of_extremes(plugin, 256, 8000)});
  }
  if (settable_ports(plugin).size() > 2) {
    scenarios.push_back({"random sets of extremes", random_corners(plugin, random, ledger)});
  }
  scenarios.push_back({"every signal", every_signal(plugin)});
  if (has_port(plugin, accepts_midi)) {
    scenarios.push_back({"every MIDI message", every_midi_message(plugin)});
  }

  scenarios.push_back({"unloading and reloading", reloading(plugin)});
  return scenarios;
}

std::vector<Scenario> memory_scenarios(const Plugin& plugin)
{
  ScriptBuilder plain{plugin};
  plain.start().run(256).notes_on().run(256, 4).deactivate().activate().run(256);
  ScriptBuilder extremes{plugin, usual_host(plugin, 8192)};
  extremes.start().notes_on().run(1).run(8192).set_all(1).notes_on().run(1024).set_all(0).run(1024);

  std::vector<Scenario> scenarios{{"plain processing", plain.finish()}};
  if (const std::optional<Script> tour = extension_tour(plugin)) {
    scenarios.push_back({"state and parameters", *tour});
  }
  scenarios.push_back({"extremes", extremes.finish()});
  scenarios.push_back({"cleanup without activate", ScriptBuilder{plugin}.instantiate().finish()});
  return scenarios;
}

Script memory_survey(const Plugin& plugin)
{
  ScriptBuilder script{plugin, usual_host(plugin, 8192)};
  script.instantiate();
  for (const Scenario& scenario : memory_scenarios(plugin)) {
    for (const Step& step : scenario.script.steps) {
      if (const auto* run = std::get_if<step::Run>(&step)) {
        script.run(run->frames, run->blocks);
      } else if (!is_a<step::Instantiate>(step) && !is_a<step::RestoreDefaultState>(step) &&
                 !is_a<step::Cleanup>(step)) {
        script.add(step);
      }
    }
  }
  return script.add(step::Cleanup{}).instantiate().finish();
}

std::vector<Scenario> thread_race_scenarios(const Plugin& plugin)
{
  HostSetup host = usual_host(plugin);
  host.ignores_plugin_threads = true;
  ScriptBuilder scans{plugin, host};
  for (int count = 0; count < 4; ++count) {
    scans.instantiate().add(step::Cleanup{});
  }
  return {
    {"scans with no pause", scans.finish()},
    {"a reactivation with no pause", ScriptBuilder{plugin, host}.start().run(256).deactivate().activate().finish()},
    {"an end right after changes", ScriptBuilder{plugin, host}.start().run(256).set_all(1).run(256).finish()}};
}

Scenario non_finite_audio(const Plugin& plugin)
{
  using Limits = std::numeric_limits<float>;
  ScriptBuilder script{plugin};
  script.start()
    .run(256)
    .feed(Signal::full_scale, Limits::infinity())
    .run(64)
    .feed(Signal::dc, Limits::quiet_NaN())
    .run(64);
  return {"input at NaN and infinity", script.feed(Signal::tone).run(256).finish()};
}

std::vector<Scenario> out_of_range_scenarios(const Plugin& plugin)
{
  if (!has_port(plugin, is_settable)) {
    return {};
  }
  const auto beyond = [](const ControlRange& range) {
    const float low = range.minimum.value_or(-1);
    const float high = range.maximum.value_or(1);
    const float step = std::max(high - low, 1.0F);
    return std::array{high + step, low - step, 1e9F, -1e9F};
  };
  const auto non_finite = [](const ControlRange& /*range*/) {
    using Limits = std::numeric_limits<float>;
    return std::array{Limits::quiet_NaN(), Limits::infinity(), -Limits::infinity()};
  };
  return {{"controls beyond their ranges", all_controls_beyond(plugin, beyond)},
          {"controls at NaN and infinity", all_controls_beyond(plugin, non_finite)}};
}

} // namespace lv2check
