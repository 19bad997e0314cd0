#pragma once

#include <cstdint>

namespace lv2check {

/// What the runner can notice in a plugin's output, or in its use of the host. The checks say how much each matters.
enum class Anomaly : std::uint32_t {
  // An atom output.
  sequence_unwritten,
  sequence_emptied,
  sequence_type,
  sequence_too_large,
  sequence_cut_short,
  sequence_unit,
  event_order,
  event_outside_block,
  atom_malformed,
  atom_text,
  atom_reference,
  atom_unmapped,
  atom_relative_path,
  atom_deprecated_object,
  patch_incomplete,
  patch_context,
  midi_no_status,
  midi_cut_short,
  midi_high_data_byte,
  midi_too_long,
  midi_silent_note_on,

  // A port of the old event extension.
  event_header_changed,
  event_count,
  event_stamp_type,
  event_reference_kept,
  event_reference_overdrawn,

  // The host's features.
  wrong_handle,
  log_in_audio_call,
  log_type,
  map_in_audio_call,
  resize_misused,
  options_changed,
  options_status,
  options_unfilled,
  morph_changed,
  schedule_outside_audio,
  schedule_expired,

  // State.
  state_callback_expired,
  state_key,
  state_value,
  state_empty,
  state_not_plain,
  path_unmapped,
  path_mistyped,
  path_wrong_size,
  path_portable,
  path_unresolved,
  path_unknown,
  path_map_outside_state,
  path_make_expired,
  path_make_in_audio_call,
  file_beside_made_path,
  file_outside_state,

  // A UI.
  ui_no_widget,
  ui_widget_is_no_window,
  ui_write_port,
  ui_write_size,
  ui_write_protocol,
  ui_write_thread,
};

constexpr std::uint32_t no_port = 0xFFFFFFFF;

} // namespace lv2check
