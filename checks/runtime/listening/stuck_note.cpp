#include "checks/runtime/listening/listener.hpp"
#include "checks/runtime/listening/musical_words.hpp"
#include "checks/runtime/listening/note_endings.hpp"
#include "validator/budgets/budgets.hpp"
#include "validator/script/host/abilities.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/recutting.hpp"

#include <lv2/core/lv2.h>
#include <lv2/midi/midi.h>

#include <algorithm>
#include <cmath>

namespace lv2check {
namespace {

const Rule stuck_note_rule{{
  .id = "audio/stuck-note",
  .severity = Severity::warning,
  .spec = LV2_MIDI__MidiEvent,
  .summary = "Every way of ending a note ends it, in audio, CV and MIDI output",
  .help = "remember which voice or output note each key has started, and end that one; end held notes when the pedal "
          "goes up, and all notes on controllers 120 and 123",
  .details =
    "An output counts only if it is at rest before the note, and if a plain note-off ends the same keys with the "
    "same settings. So drones, long releases, one-shot drums and latches are left alone. Ignoring only "
    "controller 120 is a note.",
}};

using Way = NoteEnding::Way;

constexpr std::uint32_t shortest_wait = 10;

/// What an output does with the notes of a script.
struct Fate {
  enum class Kind { unmoved, restless, ended, fading, stuck };

  Kind kind = Kind::unmoved;
  double level_at_end = no_level;
};

/// A CV output may rest at any value.
double level_around(Track track, double rest)
{
  const double mean = mean_of(track);
  return decibels_of_power(std::pow(10, level_of(track) / 10) - 2 * rest * mean + rest * rest);
}

Fate fate_of(Track track, const NoteEnding& ending)
{
  constexpr double ended_below = -45;
  constexpr double stuck_above = -20;
  const Track before = track.between(ending.first_note - span_seconds / 2, ending.first_note - 0.002);
  const double rest = mean_of(before);
  double loudest = no_level;
  for (int span = 0; ending.first_note + (span + 1) * span_seconds <= track.seconds(); ++span) {
    const double start = ending.first_note + span * span_seconds;
    loudest = std::max(loudest, level_around(track.between(start, start + span_seconds), rest));
  }
  const double at_end = level_around(track.last(2 * span_seconds), rest);
  if (loudest < least_audible + 20) {
    return {Fate::Kind::unmoved, at_end};
  }
  if (level_around(before, rest) > loudest + ended_below) {
    return {Fate::Kind::restless, at_end};
  }
  if (at_end < std::max(loudest + ended_below, least_audible)) {
    return {Fate::Kind::ended, at_end};
  }
  return {at_end > loudest + stuck_above ? Fate::Kind::stuck : Fate::Kind::fading, at_end};
}

std::string way_text(const Plugin& plugin, const NoteEnding& ending)
{
  switch (ending.way) {
  case Way::all_sound_off: return "after All Sound Off (controller 120)";
  case Way::all_notes_off: return "after All Notes Off (controller 123)";
  case Way::pedal: return "after its key and the sustain pedal are both up";
  case Way::control:
    return fmt::format("after its note-off, with {} set while it was held", settings_text(plugin, ending.moves));
  case Way::program: return "after its note-off, with the program changed while it was held";
  case Way::transport: return "after the transport has stopped";
  case Way::controller: return "after its note-off, with a wheel or pressure moved while it was held";
  case Way::overlap: return "after all keys are up, where notes have overlapped";
  case Way::plain: break;
  }
  return "after its note-off";
}

std::string_view name_of(Way way)
{
  constexpr auto names = std::to_array<std::string_view>({"all-sound-off", "all-notes-off", "pedal", "control",
                                                          "program", "transport", "controller", "overlap", "note-off"});
  return names.at(static_cast<std::size_t>(way));
}

class NoteJudge {
public:
  NoteJudge(const Listener& listener, const NoteEnding& ending, const Bench& bench, Findings& findings)
    : listener_{listener}, plugin_{listener.plugin()}, ending_{ending}, bench_{bench}, findings_{findings}
  {}

  /// For one key with a plain note-off, which shows whether the other ways can be judged, and with how long a wait.
  void judge_plain_ending()
  {
    const Situation situation = situation_of(plugin_, listener_.script());
    const bool is_still_heard = first_with(Fate::Kind::stuck) != nullptr || first_with(Fate::Kind::fading) != nullptr;
    if (first_with(Fate::Kind::ended) != nullptr) {
      const auto is_switch = [](const Port& port) { return is_knob(port) && is_stepped(port); };
      const auto switches = std::count_if(plugin_.ports.begin(), plugin_.ports.end(), is_switch);
      bench_.note_limit(budget::moves_under_notes, budget::moves_under_notes.amount,
                        static_cast<std::uint64_t>(switches));
      for (Scenario& scenario : ways_to_end_notes(plugin_, situation, spans_waited())) {
        bench_.follow_up(std::move(scenario));
      }
    } else if (is_still_heard && situation.is_default() && spans_waited() < longest_wait) {
      bench_.follow_up(
        {"a long release", pressing_one_key(plugin_, situation, std::min(4 * spans_waited(), longest_wait))});
    } else if (is_still_heard && situation.is_default()) {
      judge_endless_note();
    } else if (first_with(Fate::Kind::restless) != nullptr && situation.is_default() && !takes_audio(plugin_)) {
      findings_.skip("audio/stuck-note", "the plugin sounds before any note is played");
    }
  }

  void judge_other_ending()
  {
    if (first_with(Fate::Kind::stuck) == nullptr) {
      return;
    }
    const std::optional<Performance> plain = listener_.reference(plainly_ended(listener_.script()));
    for (const Port* port : listener_.subject().outputs()) {
      if (!plain || !plain->has(*port) || fate(listener_.subject(), *port).kind != Fate::Kind::stuck) {
        continue;
      }
      // A delay or a reverb after the transport has stopped is no note.
      const bool is_judged = ending_.way != Way::transport || port->kind == PortKind::atom;
      const Fate::Kind plain_fate = fate(*plain, *port).kind;
      const bool ends_plainly = plain_fate == Fate::Kind::ended || plain_fate == Fate::Kind::unmoved;
      if (is_judged && ends_plainly && !is_only_delayed(*port)) {
        report(*port, &*plain);
        return;
      }
    }
  }

private:
  static constexpr auto longest_wait = static_cast<std::uint32_t>(budget::release.amount / span_seconds);

  Fate fate(const Performance& performance, const Port& port) const
  {
    return fate_of(performance.track(port), ending_);
  }

  const Port* first_with(Fate::Kind kind) const
  {
    const std::vector<const Port*>& ports = listener_.subject().outputs();
    const auto found = std::find_if(ports.begin(), ports.end(),
                                    [&](const Port* port) { return fate(listener_.subject(), *port).kind == kind; });
    return found != ports.end() ? *found : nullptr;
  }

  double seconds_waited() const
  {
    const Score score = score_of(listener_.script());
    return score.seconds_at(score.frames) - ending_.last_event;
  }

  std::uint32_t spans_waited() const
  {
    return static_cast<std::uint32_t>(std::lround(seconds_waited() / span_seconds));
  }

  bool ends_in(const Script& script, const Port& port) const
  {
    const std::optional<Performance> other = listener_.other(script);
    return other && fate(*other, port).kind != Fate::Kind::stuck;
  }

  /// A note-off that is sent on may still be on its way.
  bool is_only_delayed(const Port& port) const
  {
    if (port.kind != PortKind::atom || !listener_.needs_proof()) {
      return false;
    }
    Score score = score_of(listener_.script());
    score.frames += std::uint64_t{longest_wait} * span_frames;
    return ends_in(cut_into_blocks(score, listener_.script().host, {{usual_block}}), port);
  }

  /// A CV output that tells the key or the velocity rightly keeps its value.
  bool tells_the_key(const Port& port) const
  {
    Script other = pressing_one_key(plugin_, {}, 1, snare_key);
    for (Step& step : other.steps) {
      if (auto* midi = std::get_if<step::SendMidi>(&step)) {
        midi->bytes.back() /= 2;
      }
    }
    const std::optional<Performance> played = listener_.other(other);
    const auto value_in = [&](const Performance& performance) { return mean_of(performance.track(port).last(0.01)); };
    return !played || std::abs(value_in(*played) - value_in(listener_.subject())) > 1e-4;
  }

  const Port* find_latch(const Port& port) const
  {
    for (const Port* control : settable_ports(plugin_)) {
      if (!is_knob(*control) || !control->has_property(LV2_CORE__toggled)) {
        continue;
      }
      const step::SetControl flip{control->index.value_or(0), value_off_default(*control, listener_.subject().rate())};
      const std::optional<Performance> other = listener_.other(pressing_one_key(plugin_, {{flip}}, 4 * shortest_wait));
      if (other && fate(*other, port).kind == Fate::Kind::ended) {
        return control;
      }
    }
    return nullptr;
  }

  /// It is a fault only if the note-off changes nothing at all, and nothing shows that this is meant.
  void judge_endless_note()
  {
    const Port* port = first_with(Fate::Kind::stuck);
    const std::optional<Performance> held =
      port != nullptr ? listener_.other(without_note_offs(listener_.script())) : std::nullopt;
    const auto ignores_note_off = [&](const Port* output) {
      return !find_gap(listener_.subject().track(*output), held->track(*output), {.decibels = 1});
    };
    const std::vector<const Port*>& outputs = listener_.subject().outputs();
    if (!held || !std::all_of(outputs.begin(), outputs.end(), ignores_note_off)) {
      bench_.note_limit(budget::release, budget::release.amount, budget::release.amount + 1);
      return;
    }
    const Track end = listener_.subject().track(*port).last(span_seconds);
    const bool is_constant = port->kind != PortKind::atom && largest_jump(end).size < 1e-6;
    if (is_constant && tells_the_key(*port)) {
      return;
    }
    if (ends_in(pressing_one_key(plugin_, {}, spans_waited(), concert_a, 2), *port)) {
      findings_.skip("audio/stuck-note", "a note lasts until its key is pressed again");
    } else if (const Port* latch = find_latch(*port)) {
      findings_.skip("audio/stuck-note", fmt::format("notes are latched by default, by {}", latch->label()));
    } else {
      report(*port, nullptr);
    }
  }

  void report(const Port& port, const Performance* plain) const
  {
    const Track track = listener_.subject().track(port);
    const Cell cell{track.seconds() - 2 * span_seconds, track.seconds()};
    const Gap gap{cell, level_in(track, cell), plain != nullptr ? level_in(plain->track(port), cell) : no_level};
    if (plain != nullptr && !listener_.recurs(port, *plain, gap)) {
      return;
    }
    const std::string what =
      port.kind == PortKind::audio ? fmt::format("still sounds at {:.0f} dBFS in", gap.subject) : "is still on in";
    Draft& draft = listener_.report(
      stuck_note_rule, {port, plain, gap, "with the note stuck", "with a plain note-off"},
      fmt::format("a note {} {} {} {}", what, port.label(), time_text(seconds_waited()), way_text(plugin_, ending_)));
    draft.about(name_of(ending_.way))
      .lowered_to(ending_.way == Way::all_sound_off ? Severity::note : Severity::warning);
  }

  const Listener& listener_;
  const Plugin& plugin_;
  const NoteEnding& ending_;
  const Bench& bench_;
  Findings& findings_;
};

std::vector<Scenario> stuck_note_scenarios(const Plugin& plugin)
{
  std::vector<Scenario> scenarios;
  if (takes_midi(plugin)) {
    scenarios.push_back({"one note", pressing_one_key(plugin, {}, shortest_wait)});
  }
  if (std::any_of(plugin.ports.begin(), plugin.ports.end(), accepts_position) && sends_midi(plugin)) {
    scenarios.push_back({"stopping the transport", stopping_the_transport(plugin, 4 * shortest_wait)});
  }
  return scenarios;
}

std::vector<Scenario> stuck_note_situations(const Plugin& plugin, const Situation& situation)
{
  if (!takes_midi(plugin) || situation.is_default()) {
    return {};
  }
  return {{"one note", pressing_one_key(plugin, situation, shortest_wait)}};
}

std::size_t count_midi(const Script& script)
{
  const auto port_of = [](const Step& step) { return std::get<step::SendMidi>(step).port; };
  const auto first = std::find_if(script.steps.begin(), script.steps.end(), is_a<step::SendMidi>);
  return static_cast<std::size_t>(std::count_if(first, script.steps.end(), [&](const Step& step) {
    return is_a<step::SendMidi>(step) && port_of(step) == port_of(*first) &&
           std::get<step::SendMidi>(step).bytes.size() == 3;
  }));
}

void judge_stuck_notes(const Playback& playback, const Bench& bench, Findings& findings)
{
  const std::optional<NoteEnding> ending = read_note_ending(playback.script);
  if (!ending) {
    return;
  }
  const Listener listener{playback, oracle::stuck_note, bench, findings};
  NoteJudge judge{listener, *ending, bench, findings};
  const bool is_one_note = count_midi(playback.script) == 2 && ending->last_event > ending->first_note;
  if (ending->way == Way::plain && is_one_note) {
    judge.judge_plain_ending();
  } else {
    judge.judge_other_ending();
  }
}

} // namespace

const Oracle oracle::stuck_note{
  .name = "stuck-note",
  .watch = {.capture = Capture::sound},
  .scenarios = stuck_note_scenarios,
  .in_situation = stuck_note_situations,
  .judge = judge_stuck_notes,
  .shrinking = Shrinking::inputs,
};

} // namespace lv2check
