#pragma once

#include "validator/script/scenario.hpp"
#include "validator/script/situation.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// Scripts that end notes in each way that a player or a host has, and what such a script does.
namespace lv2check {

/// One key, pressed and let go so many times, and then a wait.
Script pressing_one_key(const Plugin& plugin, const Situation& situation, std::uint32_t spans_of_waiting,
                        std::uint8_t key = 69, int presses = 1);

std::vector<Scenario> ways_to_end_notes(const Plugin& plugin, const Situation& situation,
                                        std::uint32_t spans_of_waiting);

/// For a plugin that plays by itself while the transport rolls.
Script stopping_the_transport(const Plugin& plugin, std::uint32_t spans_of_waiting);

struct NoteEnding {
  /// Of several that a script has, the first of these counts.
  enum class Way { all_sound_off, all_notes_off, pedal, control, program, transport, controller, overlap, plain };

  Way way = Way::plain;
  double first_note = 0;     ///< In seconds,
  double last_event = 0;     ///< and likewise.
  std::vector<Step> moves{}; ///< The controls that are set while a note is held.
};

/// Empty if the script starts no note, or does not end them all.
std::optional<NoteEnding> read_note_ending(const Script& script);

/// The same keys, one after the other and each with a plain note-off, with the controls set beforehand.
Script plainly_ended(const Script& script);

Script without_note_offs(Script script);

} // namespace lv2check
