#include "checks/runtime/listening/note_endings.hpp"

#include "validator/base/containers.hpp"
#include "validator/budgets/budgets.hpp"
#include "validator/protocol/midi.hpp"
#include "validator/script/host/abilities.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/recutting.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>
#include <functional>

namespace lv2check {
namespace {

using Way = NoteEnding::Way;

constexpr std::uint8_t first_key = 69;
constexpr std::uint8_t second_key = 60;

/// Plays on a keyboard, with a block after each move.
class Keyboard {
public:
  Keyboard(const Plugin& plugin, const Situation& situation) : script_{opening(plugin, situation, Signal::sine)} {}

  ScriptBuilder& script() { return script_; }

  Keyboard& send(const std::vector<std::uint8_t>& bytes)
  {
    script_.midi(0, bytes).run(usual_block);
    return *this;
  }

  Keyboard& press(std::uint8_t key, std::uint8_t channel = 0)
  {
    return send({on_channel(midi::note_on, channel), key, 100});
  }
  Keyboard& release(std::uint8_t key, std::uint8_t channel = 0)
  {
    return send({on_channel(midi::note_off, channel), key, 64});
  }
  Keyboard& control(std::uint8_t number, std::uint8_t value) { return send({midi::controller, number, value}); }

  Keyboard& hold()
  {
    run_spans(script_, 1);
    return *this;
  }

  Script wait(std::uint32_t spans) { return run_spans(script_, spans).finish(); }

private:
  static std::uint8_t on_channel(std::uint8_t kind, std::uint8_t channel)
  {
    return static_cast<std::uint8_t>(kind + channel);
  }

  ScriptBuilder script_;
};

void play_under_the_pedal(Keyboard& keys)
{
  keys.control(midi::pedal, 127).press(first_key).hold().release(first_key).control(midi::pedal, 0);
}

void strike_again_under_the_pedal(Keyboard& keys)
{
  keys.press(first_key).control(midi::pedal, 64).release(first_key).press(first_key).hold().release(first_key);
  keys.press(second_key).control(midi::pedal, 63).release(second_key);
}

void press_one_key_twice(Keyboard& keys)
{
  keys.press(first_key).press(first_key).hold().release(first_key).release(first_key);
}

void play_legato(Keyboard& keys)
{
  keys.press(first_key).press(second_key).hold().release(first_key).release(second_key);
}

void play_a_trill(Keyboard& keys)
{
  keys.press(first_key).press(second_key).hold().release(second_key).release(first_key);
}

/// More than any instrument has voices for.
void play_a_cluster(Keyboard& keys)
{
  constexpr std::uint8_t lowest = 28;
  constexpr std::uint8_t highest = 96;
  for (std::uint8_t key = lowest; key <= highest; ++key) {
    keys.script().midi(0, {midi::note_on, key, 100});
  }
  keys.hold();
  for (std::uint8_t key = lowest; key <= highest; ++key) {
    keys.script().midi(0, {midi::note_off, key, 64});
  }
}

void play_within_one_block(Keyboard& keys)
{
  keys.press(second_key).hold().release(second_key);
  keys.script().midi(0, {midi::note_on, first_key, 100}).midi(0, {midi::note_off, first_key, 0});
}

void play_on_three_channels(Keyboard& keys)
{
  keys.press(first_key).press(first_key, 1).press(second_key, 15).hold();
  keys.release(first_key).release(first_key, 1).release(second_key, 15);
}

void bend_the_note(Keyboard& keys)
{
  keys.press(first_key).send({midi::pitch_bend, 0, 0x7F}).control(1, 127).send({midi::pressure, 100}).hold();
  keys.release(first_key).send({midi::pitch_bend, 0, 0x40}).control(1, 0).send({midi::pressure, 0});
}

void change_the_program(Keyboard& keys)
{
  keys.press(first_key).hold().send({midi::program, 1}).release(first_key);
}

float value_in(const Situation& situation, const Port& port)
{
  for (const Step& setting : situation.settings) {
    if (const auto* set = std::get_if<step::SetControl>(&setting); set != nullptr && set->port == port.index) {
      return set->value;
    }
  }
  return control_range(port, HostSetup{}.sample_rate).initial;
}

/// Afterwards each goes back, so that none of them can keep the note going by design.
void move_under_a_note(const Situation& situation, const std::vector<const Port*>& ports, Keyboard& keys)
{
  keys.press(first_key).hold();
  for (const Port* port : ports) {
    keys.script().set(*port,
                      port->is_designated(LV2_CORE__enabled) ? 0 : value_off_default(*port, HostSetup{}.sample_rate));
  }
  keys.script().run(usual_block, 4);
  keys.release(first_key);
  for (const Port* port : ports) {
    keys.script().set(*port, value_in(situation, *port));
  }
}

/// Switches and menus choose keys, channels and voices, so they are spread over several scripts. The rest share one.
std::vector<std::vector<const Port*>> groups_to_move(const Plugin& plugin)
{
  std::vector<std::vector<const Port*>> groups(budget::moves_under_notes.amount + 2);
  std::size_t count = 0;
  for (const Port* port : settable_ports(plugin)) {
    if (port->is_designated(LV2_CORE__enabled)) {
      groups.back().push_back(port);
    } else if (is_knob(*port) && is_stepped(*port)) {
      groups[1 + count % budget::moves_under_notes.amount].push_back(port);
      ++count;
    } else if (is_knob(*port)) {
      groups.front().push_back(port);
    }
  }
  std::erase_if(groups, [](const std::vector<const Port*>& group) { return group.empty(); });
  return groups;
}

bool stops_transport(const Step& step)
{
  const auto* send = std::get_if<step::Send>(&step);
  const auto* position = send != nullptr ? std::get_if<message::Position>(&send->message) : nullptr;
  return position != nullptr && position->speed == 0;
}

bool is_position(const Step& step)
{
  return is_a<step::Send>(step) && std::holds_alternative<message::Position>(std::get<step::Send>(step).message);
}

Way way_of(const std::vector<std::uint8_t>& bytes, std::size_t notes_held)
{
  switch (midi::kind_of(bytes)) {
  case midi::note_on: return notes_held > 0 ? Way::overlap : Way::plain;
  case midi::note_off: return Way::plain;
  case midi::program: return notes_held > 0 ? Way::program : Way::plain;
  case midi::controller: break;
  default: return Way::controller;
  }
  switch (bytes[1]) {
  case midi::all_sound_off: return Way::all_sound_off;
  case midi::all_notes_off: return Way::all_notes_off;
  case midi::pedal: return Way::pedal;
  default: return Way::controller;
  }
}

} // namespace

Script pressing_one_key(const Plugin& plugin, const Situation& situation, std::uint32_t spans_of_waiting,
                        std::uint8_t key, int presses)
{
  Keyboard keys{plugin, situation};
  for (int press = 0; press < presses; ++press) {
    keys.press(key).hold().release(key);
  }
  return keys.wait(spans_of_waiting);
}

std::vector<Scenario> ways_to_end_notes(const Plugin& plugin, const Situation& situation,
                                        std::uint32_t spans_of_waiting)
{
  std::vector<Scenario> scenarios;
  const auto add = [&](const std::function<void(Keyboard&)>& play) {
    Keyboard keys{plugin, situation};
    play(keys);
    scenarios.push_back({"ending notes", keys.wait(spans_of_waiting)});
  };
  add(play_under_the_pedal);
  add(play_legato);
  add(play_a_cluster);
  add([](Keyboard& keys) { keys.press(first_key).hold().control(midi::all_notes_off, 0); });
  add(press_one_key_twice);
  if (!situation.is_default()) {
    return scenarios;
  }
  add([](Keyboard& keys) { keys.press(first_key).hold().control(midi::all_sound_off, 0); });
  for (const auto play : {strike_again_under_the_pedal, play_a_trill, play_within_one_block, play_on_three_channels,
                          bend_the_note, change_the_program}) {
    add(play);
  }
  for (const std::vector<const Port*>& group : groups_to_move(plugin)) {
    add([&](Keyboard& keys) { move_under_a_note(situation, group, keys); });
  }
  return scenarios;
}

Script stopping_the_transport(const Plugin& plugin, std::uint32_t spans_of_waiting)
{
  // Just after the second beat, when a note is most likely to be on.
  constexpr std::uint32_t blocks = 96;
  Keyboard keys{plugin, {}};
  keys.script().send(0, message::Position{}).run(usual_block, blocks);
  keys.script().send(0, message::Position{.transport_frame = blocks * usual_block, .speed = 0});
  return keys.wait(spans_of_waiting);
}

std::optional<NoteEnding> read_note_ending(const Script& script)
{
  const Score score = score_of(script);
  std::optional<NoteEnding> ending;
  Way way = Way::plain;
  midi::HeldNotes notes;
  bool is_pedal_down = false;
  bool is_rolling = false;
  for (const auto& [frame, step] : score.steps) {
    if (const auto* midi = std::get_if<step::SendMidi>(&step)) {
      way = std::min(way, way_of(midi->bytes, notes.count()));
      notes.take(midi->bytes);
      is_pedal_down = way_of(midi->bytes, 0) == Way::pedal ? midi->bytes[2] >= 64 : is_pedal_down;
    } else if (is_position(step)) {
      way = std::min(way, Way::transport);
      is_rolling = !stops_transport(step);
    } else if (is_a<step::SetControl>(step) && notes.count() > 0 && ending) {
      way = std::min(way, Way::control);
      ending->moves.push_back(step);
    }
    if (!ending && (notes.count() > 0 || is_rolling)) {
      ending = {.first_note = score.seconds_at(frame)};
    }
    if (ending) {
      ending->way = way;
      ending->last_event = score.seconds_at(frame);
    }
  }
  return notes.count() == 0 && !is_pedal_down && !is_rolling ? ending : std::nullopt;
}

Script plainly_ended(const Script& script)
{
  const Score score = score_of(script);
  Score plain{{}, score.frames, score.rate};
  std::vector<step::SendMidi> presses;
  std::uint64_t first = score.frames;
  midi::HeldNotes notes;
  std::vector<TimedStep> afterwards;
  for (const TimedStep& timed : score.steps) {
    const auto* midi = std::get_if<step::SendMidi>(&timed.step);
    const std::uint8_t kind = midi != nullptr ? midi::kind_of(midi->bytes) : 0;
    if (kind == midi::note_on && !contains(presses, *midi)) {
      first = std::min(first, timed.frame);
      presses.push_back(*midi);
    } else if ((midi == nullptr || kind == midi::program) && !is_position(timed.step)) {
      const bool is_afterwards = !presses.empty() && notes.count() == 0;
      (is_afterwards ? afterwards : plain.steps)
        .push_back({is_afterwards ? timed.frame : std::min(timed.frame, first), timed.step});
    }
    if (midi != nullptr) {
      notes.take(midi->bytes);
    }
  }

  const auto is_midi = [](const TimedStep& timed) { return is_a<step::SendMidi>(timed.step); };
  const auto last = std::find_if(score.steps.rbegin(), score.steps.rend(), is_midi);
  for (std::size_t index = 0; index < presses.size(); ++index) {
    const std::uint64_t length = last->frame - first;
    step::SendMidi release = presses[index];
    release.bytes = {static_cast<std::uint8_t>(release.bytes[0] - midi::note_on + midi::note_off), release.bytes[1],
                     64};
    plain.steps.push_back({first + length * index / presses.size(), presses[index]});
    plain.steps.push_back({first + length * (index + 1) / presses.size(), release});
  }
  for (TimedStep& timed : afterwards) {
    timed.frame = std::max(timed.frame, last->frame);
    plain.steps.push_back(std::move(timed));
  }
  return cut_into_blocks(plain, script.host, {{usual_block}});
}

Script without_note_offs(Script script)
{
  std::erase_if(script.steps, [](const Step& step) {
    return is_a<step::SendMidi>(step) && midi::kind_of(std::get<step::SendMidi>(step).bytes) == midi::note_off;
  });
  return script;
}

} // namespace lv2check
