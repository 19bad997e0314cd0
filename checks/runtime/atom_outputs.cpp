// What a plugin writes to its atom ports, and to those of the old event extension.

#include "checks/runtime/anomaly_rules.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/protocol/old_extensions.hpp"

#include <lv2/atom/atom.h>
#include <lv2/midi/midi.h>
#include <lv2/patch/patch.h>

#include <array>

namespace lv2check {
namespace {

const Rule atom_output{{
  .id = "atom/output",
  .severity = Severity::error,
  .spec = LV2_ATOM__AtomPort,
  .summary = "Each run leaves a whole atom of a declared type in every atom output",
  .help = "hosts walk this buffer after every run; write at least an empty sequence, on every path through run()",
  .details = "An output that is cleared to a size or type of 0 is a warning, since hosts read that as empty.",
}};

const Rule atom_capacity{{
  .id = "atom/capacity",
  .severity = Severity::error,
  .spec = LV2_ATOM__AtomPort,
  .summary = "Output fits the space that the host announced",
  .help = "read the capacity from the chunk before writing, drop the events that do not fit, and state rsz:minimumSize",
  .traits = {Trait::overruns_output},
}};

const Rule atom_malformed{{
  .id = "atom/malformed",
  .severity = Severity::error,
  .spec = LV2_ATOM__Atom,
  .summary = "Every atom has the size, padding and encoding that its type prescribes, and none is a reference",
  .help =
    "hosts and UIs read past the end of such atoms; write them with the forge, and pop every frame that is pushed",
}};

const Rule atom_unmapped{{
  .id = "atom/unmapped",
  .severity = Severity::error,
  .spec = LV2_ATOM__URID,
  .summary = "Every type, key and URID in an atom has come from the host's map",
  .help = "map each URI in instantiate(); the numbers differ from host to host",
}};

const Rule atom_time{{
  .id = "atom/event-time",
  .severity = Severity::warning,
  .spec = LV2_ATOM__Sequence,
  .summary = "Output events are in order and inside the block, in frames or beats",
  .help = "hosts drop or delay such events, and the next plugin may overrun its buffers; sort them, and keep later "
          "ones for the next block",
  .details = "The specification does not demand this in so many words, but hosts and plugins rely on it.",
}};

const Rule atom_path{{
  .id = "atom/path",
  .severity = Severity::error,
  .spec = LV2_ATOM__Path,
  .summary = "A path in an atom is absolute",
  .help = "the receiver has another working directory; send the absolute path, with no file: scheme",
}};

const Rule atom_object{{
  .id = "atom/deprecated-object",
  .severity = Severity::note,
  .spec = LV2_ATOM__Object,
  .summary = "Objects have the type atom:Object",
  .help = "use lv2_atom_forge_object() in place of the functions for atom:Blank and atom:Resource",
}};

const Rule atom_midi{{
  .id = "atom/midi",
  .severity = Severity::error,
  .spec = LV2_MIDI__MidiEvent,
  .summary = "Each MIDI event is one whole message with its own status byte",
  .help = "receivers do not validate MIDI; write the exact length, keep data bytes below 128, and send Note Off for "
          "velocity 0",
  .details = "Surplus bytes and a Note On with velocity 0 are warnings, since most receivers cope.",
}};

const Rule atom_patch{{
  .id = "atom/patch-message",
  .severity = Severity::error,
  .spec = LV2_PATCH__Set,
  .summary = "A patch:Set has a property and a value, and a patch:context is a URI",
  .help = "hosts ignore or misread such a message; write each property with its proper type",
  .details = "Only the ontology demands the property and the value, so their lack is a warning.",
}};

const Rule event_buffer{{
  .id = "atom/event-buffer",
  .severity = Severity::error,
  .spec = LV2_EVENT__EventPort,
  .summary = "The header of an old-style event output describes what was written",
  .help = "leave the capacity alone, set stamp_type in connect_port(), and write with lv2_event_write()",
  .details = "A stamp type that is left unset is a warning, since hosts start it at frames.",
}};

const Rule event_reference{{
  .id = "atom/event-reference",
  .severity = Severity::error,
  .spec = LV2_EVENT_URI,
  .summary = "References to old-style events of type 0 are counted",
  .help = "call lv2_event_unref() for such an event unless it is kept or forwarded, and lv2_event_ref() if it is both",
  .details = "No current host sends these events, so a reference that is kept is a warning.",
}};

const auto event_anomalies = std::to_array<AnomalyRule>({
  {Anomaly::sequence_unwritten, &atom_output, "{call} leaves {port} unwritten"},
  {Anomaly::sequence_emptied, &atom_output, "{call} leaves {port} with no sequence header", Severity::warning},
  {Anomaly::sequence_type, &atom_output, "{call} leaves an atom in {port} that is no atom:Sequence"},
  {Anomaly::sequence_too_large, &atom_capacity, "{call} gives {port} a size beyond its capacity"},
  {Anomaly::sequence_cut_short, &atom_malformed, "the size of {port} ends inside an event"},
  {Anomaly::sequence_unit, &atom_time, "the time unit of {port} is neither frames nor beats"},
  {Anomaly::event_order, &atom_time, "{port} has an event at {detail}"},
  {Anomaly::event_outside_block, &atom_time, "{port} has an event outside the block, at {detail}"},
  {Anomaly::atom_malformed, &atom_malformed, "{call} writes a malformed {detail} to {port}"},
  {Anomaly::atom_text, &atom_malformed, "{call} writes text to {port} that {detail}"},
  {Anomaly::atom_reference, &atom_malformed, "{call} writes an atom of type 0 with a body to {port}"},
  {Anomaly::atom_unmapped, &atom_unmapped, "in {port}, {detail} is a number that was never mapped"},
  {Anomaly::atom_relative_path, &atom_path, "{call} writes a relative path to {port}"},
  {Anomaly::atom_deprecated_object, &atom_object, "{call} writes an {detail} to {port}"},
  {Anomaly::patch_incomplete, &atom_patch, "{call} writes a patch:Set with no {detail} to {port}", Severity::warning},
  {Anomaly::patch_context, &atom_patch, "{call} writes a patch:context to {port} that is no URI"},
  {Anomaly::midi_no_status, &atom_midi, "{call} writes MIDI with no status byte to {port}: {detail}"},
  {Anomaly::midi_cut_short, &atom_midi, "{call} writes a MIDI message that is cut short to {port}: {detail}"},
  {Anomaly::midi_high_data_byte, &atom_midi, "{call} writes a MIDI data byte above 127 to {port}: {detail}"},
  {Anomaly::midi_too_long, &atom_midi, "{call} writes a MIDI message with surplus bytes to {port}: {detail}",
   Severity::warning},
  {Anomaly::midi_silent_note_on, &atom_midi, "{call} writes a Note On with velocity 0 to {port}: {detail}",
   Severity::warning},
  {Anomaly::event_header_changed, &event_buffer, "{call} changes the capacity of {port}"},
  {Anomaly::event_count, &event_buffer, "the event count of {port} is not the number of its events"},
  {Anomaly::event_stamp_type, &event_buffer, "the stamp type of {port} is never set", Severity::warning},
  {Anomaly::event_reference_kept, &event_reference, "the plugin never releases an event of type 0", Severity::warning},
  {Anomaly::event_reference_overdrawn, &event_reference,
   "the plugin releases an event of type 0 more often than it holds it"},
});

} // namespace

void check_event_outputs(const Playback& playback, Findings& findings)
{
  report_anomalies(event_anomalies, playback, findings);
}

} // namespace lv2check
