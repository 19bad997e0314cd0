#include "validator/script/host/abilities.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/host/midi_messages.hpp"
#include "validator/script/scenarios/scenarios.hpp"

#include <fmt/core.h>
#include <lv2/core/lv2.h>

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <numeric>

namespace lv2check {
namespace {

// Each of four settings of the host has three values, and nine rows pair them all. A row has two halves, with opposite
// extremes of the controls. Each half has every kind of event, in opposite orders, and then some sound.

constexpr std::uint32_t rows = 9;
constexpr std::array<std::uint32_t, 3> paired_rates{44100, 96000, 192000};
constexpr std::array paired_workers{WorkerMode::after_run, WorkerMode::delayed, WorkerMode::at_once};

enum class Blocks { fixed, odd, lengthy };
enum class Way { apart, in_place, exporting };

struct Row {
  explicit Row(std::uint32_t own_number)
    : number{own_number}, rate{paired_rates[number / 3]}, blocks{static_cast<Blocks>(number % 3)},
      worker{paired_workers[(number / 3 + number) % 3]}, way{static_cast<Way>((number / 3 + 2 * number) % 3)}
  {}

  /// These five rows have each value of each setting.
  bool has_dear_events() const { return way == Way::apart || number < 3; }

  std::uint32_t number;
  std::uint32_t rate;
  Blocks blocks;
  WorkerMode worker;
  Way way;
};

/// In the middle of a block, where a plugin has to split it.
constexpr std::uint32_t gesture_frame = 20;
constexpr std::uint32_t gesture_block = 64;

using Gesture = std::function<void(ScriptBuilder&)>;

void add_midi_gestures(std::vector<Gesture>& gestures)
{
  const std::vector<std::vector<MidiMessage>> phrases{{{0x90, 0, 1}},
                                                      {{0x90, 127, 127}},
                                                      {{0xE0, 127, 127}},
                                                      {{0x80, 0, 0}, {0x80, 127, 127}},
                                                      {{0xB0, 64, 127}},
                                                      {{0xB0, 1, 127}, {0xB0, 7, 127}, {0xD0, 127}, {0xA0, 36, 127}},
                                                      {{0xB0, 0, 1}, {0xC0, 127}},
                                                      {{0xE0, 0, 0}},
                                                      {{0xF0, 0x7E, 0x7F, 0x09, 0x01, 0xF7}},
                                                      {{0xB0, 64, 0}, {0xB0, 1, 0}},
                                                      {{0xC0, 1}},
                                                      {{0x9F, 127, 127}, {0xBF, 119, 127}, {0xBF, 127, 0}}};
  for (const std::vector<MidiMessage>& phrase : phrases) {
    gestures.emplace_back([phrase](ScriptBuilder& script) {
      for (const MidiMessage& message : phrase) {
        script.midi(gesture_frame, message);
      }
    });
  }
}

std::vector<Gesture> gestures_for(const Plugin& plugin, bool has_dear_ones)
{
  std::vector<Gesture> gestures;
  if (has_port(plugin, accepts_midi)) {
    add_midi_gestures(gestures);
  }
  using message::Position;
  for (const Position& position : has_port(plugin, accepts_position)
                                    ? std::vector<Position>{{0, 1, 999}, {5000, 0}, {96000, 1, 10, 7, 8}}
                                    : std::vector<Position>{}) {
    gestures.emplace_back(
      [position](ScriptBuilder& script) { script.send(gesture_frame, position).run(gesture_block).notes_on(); });
  }
  gestures.emplace_back(
    [](ScriptBuilder& script) { script.feed(Signal::noise, 16).run(gesture_block).feed(Signal::tone); });
  if (!has_dear_ones) {
    return gestures;
  }
  for (const float fraction :
       reachable_parameters(plugin).empty() ? std::vector<float>{} : std::vector{0.0F, 1.0F, 0.5F}) {
    gestures.emplace_back(
      [fraction](ScriptBuilder& script) { script.set_parameters(fraction).run(gesture_block, 3).notes_on(); });
  }
  if (has_state(plugin)) {
    gestures.emplace_back([](ScriptBuilder& script) { script.add(step::Save{}).add(step::Restore{}); });
  }
  gestures.emplace_back([](ScriptBuilder& script) { script.deactivate().activate(); });
  return gestures;
}

Gesture interrupt_export(const Port& port)
{
  return [&port](ScriptBuilder& script) { script.set(port, 0).run(gesture_block).set(port, 1); };
}

HostSetup host_for(const Plugin& plugin, const Row& row)
{
  constexpr std::array<std::uint32_t, 3> longest_blocks{64, 500, 4096};
  HostSetup host = usual_host(plugin, longest_blocks[static_cast<std::size_t>(row.blocks)]);
  if (row.blocks == Blocks::fixed) {
    fix_block_length(host);
  }
  host.sample_rate = row.rate;
  host.worker = has_worker(plugin) ? row.worker : host.worker;
  host.is_free_wheeling = row.way == Way::exporting && has_port(plugin, is_free_wheeling);
  host.has_small_stack = host.worker != WorkerMode::at_once;
  host.fills_stack = true;
  host.buffers = row.way == Way::exporting ? BufferFit::roomy : BufferFit::guarded_end;
  return host;
}

Script script_for(const Plugin& plugin, const Row& row, double seconds)
{
  const std::vector<const Port*> ports = settable_ports(plugin);
  std::vector<Gesture> gestures = gestures_for(plugin, row.has_dear_events());
  // Each row has another bit of a control's position choose its end. One bit is in no position.
  const std::size_t bit = std::size_t{1} << (row.number % (static_cast<std::size_t>(std::bit_width(ports.size())) + 1));
  ScriptBuilder script{plugin, host_for(plugin, row)};
  script.instantiate().add(step::Connect{row.way == Way::in_place && !plugin.lists_feature(LV2_CORE__inPlaceBroken)});
  script.activate().run(gesture_block);
  if (script.host().is_free_wheeling) {
    gestures.emplace_back(interrupt_export(*std::find_if(plugin.ports.begin(), plugin.ports.end(), is_free_wheeling)));
  }
  std::rotate(gestures.begin(), gestures.begin() + static_cast<std::ptrdiff_t>(row.number % gestures.size()),
              gestures.end());
  for (const bool is_inverted : {false, true}) {
    for (std::size_t position = 0; position < ports.size(); ++position) {
      script.set_within(*ports[position], ((position & bit) != 0) == is_inverted ? 0 : 1);
    }
    for (const Gesture& gesture : gestures) {
      gesture(script);
      script.run(gesture_block);
    }
    const std::uint32_t longest = script.host().max_block;
    script.notes_on().run(longest, static_cast<std::uint32_t>(seconds * row.rate / longest) + 1);
    std::reverse(gestures.begin(), gestures.end());
  }
  return script.finish();
}

} // namespace

std::vector<Scenario> pair_scenarios(const Plugin& plugin, std::uint64_t frames, Ledger& ledger)
{
  constexpr double frames_for_a_second = 2.0 * rows / 3 * std::accumulate(paired_rates.begin(), paired_rates.end(), 0U);
  const double seconds = std::min(static_cast<double>(frames) / frames_for_a_second, 1.0);
  ledger.note(budget::pair_work, static_cast<std::uint64_t>(1000 * seconds), 1000);
  std::vector<Scenario> scenarios;
  for (std::uint32_t number = 0; number < rows; ++number) {
    const Row row{number};
    scenarios.push_back({fmt::format("pairs at {} Hz", row.rate), script_for(plugin, row, seconds)});
  }
  return scenarios;
}

} // namespace lv2check
