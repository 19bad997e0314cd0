#include "validator/script/formats/script_text.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/script_builder.hpp"

#include <fmt/core.h>

namespace lv2check {
namespace {

constexpr std::ptrdiff_t steps_shown_first = 4;
constexpr std::ptrdiff_t steps_shown_last = 8;

/// The rate, and whatever else differs from the usual host.
std::string describe_host(const Plugin& plugin, const HostSetup& host)
{
  std::string text = fmt::format("{:.8g}", host.exact_rate());
  if (host.withholds_features) {
    return text + ", with no features";
  }
  if (host.worker != WorkerMode::after_run) {
    text += fmt::format(", worker {}", name_of(host.worker));
  }
  text += host.heap != HeapLayout::ordinary ? ", guarded heap" : "";
  text += host.is_free_wheeling ? ", free-wheeling" : "";
  text += host.has_small_stack ? fmt::format(", a stack of {} KiB", small_stack_size >> 10U) : "";
  text += host.fills_stack ? ", junk on the stack" : "";
  text += host.has_tight_outputs ? ", smallest event outputs" : "";
  text += host.ignores_plugin_threads ? ", with no pause between calls" : "";
  if (host.max_block != usual_host(plugin).max_block) {
    text += fmt::format(", maximum block {}", host.max_block);
  }
  text +=
    host.heap_junk == HostSetup{}.heap_junk
      ? ""
      : (host.heap_junk == 0 ? ", fresh memory all zero" : fmt::format(", fresh memory all {:#04x}", host.heap_junk));
  if (host.nominal_block != host.max_block) {
    text += fmt::format(", nominal block {}", host.nominal_block);
  }
  for (const std::string& feature : host.features) {
    text += contains(usual_features(plugin), feature) ? "" : ", with " + short_uri(feature);
  }
  std::vector<std::string> absent;
  for (const std::string& feature : usual_features(plugin)) {
    if (!contains(host.features, feature)) {
      absent.push_back(short_uri(feature));
    }
  }
  return absent.empty() ? text : fmt::format("{}, without {}", text, join(absent, " or "));
}

std::string describe_connection(const step::Connect& connection, const HostSetup& host)
{
  std::string text = connection.omits_optional ? "connect all but the optional ports" : "connect all";
  text += connection.is_in_place ? (connection.is_crossed ? " in place with the channels crossed" : " in place") : "";
  if (host.buffers != BufferFit::roomy) {
    return text + " to exactly sized buffers";
  }
  return connection.misalignment == 0
           ? text
           : fmt::format("{} at an offset of {} bytes", text, connection.misalignment * sizeof(float));
}

std::string describe_file(const message::Set& set)
{
  const SoundShape& shape = set.shape;
  switch (set.file) {
  case SampleFile::named: return set.text;
  case SampleFile::empty: return "an empty file";
  case SampleFile::missing: return "a missing file";
  case SampleFile::wav: break;
  }
  constexpr SoundShape usual;
  std::string text = "a WAV file";
  text += shape.frames != usual.frames ? " of " + counted(shape.frames, "frame") : "";
  text += shape.channels != usual.channels ? " with " + counted(shape.channels, "channel") : "";
  text += shape.bits != usual.bits ? fmt::format(" in {} bits", shape.bits) : "";
  return text + (shape.rate != usual.rate ? fmt::format(" at {} Hz", shape.rate) : "");
}

std::string describe_value(const message::Set& set)
{
  if (set.type == ValueType::path) {
    return describe_file(set) + (set.kept_bytes ? " that is cut off after " + counted(*set.kept_bytes, "byte") : "");
  }
  if (set.type == ValueType::string) {
    const std::string start = fmt::format("\"{}\"", shortened(set.text, 20));
    return set.text.size() > 20 ? fmt::format("{} bytes, {}", set.text.size(), start) : start;
  }
  if (is_text(set.type)) {
    return fmt::format("<{}>", local_name(set.text));
  }
  return is_list(set.type) ? fmt::format("{} of {} x {:g}", name_of(set.type), set.count, set.number)
                           : fmt::format("{:g}", set.number);
}

std::string describe_values(std::string_view name, const std::vector<message::Set>& values)
{
  std::vector<std::string> parts;
  parts.reserve(values.size());
  for (const message::Set& set : values) {
    parts.push_back(fmt::format("{} = {}", local_name(set.property), describe_value(set)));
  }
  return fmt::format("{} {{{}}}", name, shortened(join(parts, "; "), 160));
}

std::string describe_position(const message::Position& position)
{
  std::string text = fmt::format("transport at frame {} with speed {} and {} bpm", position.transport_frame,
                                 position.speed, position.tempo);
  text += position.beat_unit != 4 ? fmt::format(" in {}/{}", position.beats_per_bar, position.beat_unit) : "";
  if ((position.properties & message::Position::usual_properties) == message::Position::usual_properties) {
    return text;
  }
  std::vector<std::string> present;
  unsigned bit = 1;
  for (const char* name :
       {"frame", "speed", "bar", "barBeat", "beatUnit", "beatsPerBar", "beatsPerMinute", "beat", "framesPerSecond"}) {
    present.insert(present.end(), (position.properties & bit) != 0 ? 1 : 0, name);
    bit *= 2;
  }
  return present.empty() ? "a time:Position with no property"
                         : fmt::format("{} of which only {} is sent", text, listed(present));
}

std::string describe_message(const Message& content)
{
  return std::visit(
    Overloaded{
      [](const message::Position& position) { return describe_position(position); },
      [](const message::Put& put) { return describe_values(put.is_patch ? "patch:Patch" : "patch:Put", put.values); },
      [](const message::Object& object) { return describe_values(local_name(object.type), object.values); },
      [](const message::Unknown& unknown) {
        return fmt::format("an unknown {} of {} bytes", unknown.is_object ? "object" : "event", unknown.size);
      },
      [](const message::NonPod&) { return std::string{"an event of type 0"}; },
      [](const message::Set& set) {
        return fmt::format("patch:Set {} = {}", local_name(set.property), describe_value(set));
      },
      [](const message::Get& get) {
        return fmt::format("patch:Get {}", get.property.empty() ? "all" : local_name(get.property));
      }},
    content);
}

std::string describe_restoration(const step::Restore& restore)
{
  if (restore.source == step::StateSource::preset) {
    return fmt::format("restore the preset <{}>", restore.preset);
  }
  using Kind = step::Alteration::Kind;
  const auto& [kind, key, place, number] = restore.alteration;
  const std::string name{local_name(key)};
  switch (kind) {
  case Kind::drop: return "restore without " + name;
  case Kind::resize: return fmt::format("restore with {} of {}", name, counted(place, "byte"));
  case Kind::retype: return fmt::format("restore with {} of another type", name);
  case Kind::number:
    return fmt::format("restore with {} = {}{}", name, number, place > 0 ? fmt::format(" at byte {}", place) : "");
  case Kind::numeral: return fmt::format("restore with {} in place of number {} in {}", number, place + 1, name);
  case Kind::none: break;
  }
  return restore.source == step::StateSource::empty ? "restore with no keys" : "restore";
}

std::string describe_meeting(const step::Interleave& interleaving)
{
  const std::string run = fmt::format("run({})", interleaving.frames);
  switch (interleaving.meeting) {
  case step::Meeting::run_in_work: return run + " during work";
  case step::Meeting::work_in_run: return "work during " + run;
  case step::Meeting::run_in_save: return run + " and its work during save";
  case step::Meeting::run_in_restore: return run + " during restore";
  case step::Meeting::restore_in_run: return "restore during " + run;
  case step::Meeting::work_in_work: break;
  }
  return "work on both instances at once";
}

std::string describe_point(Point point, Modifier held = Modifier::none)
{
  return fmt::format("({}, {}){}", point.x, point.y,
                     held != Modifier::none ? fmt::format(" with {}", name_of(held)) : "");
}

std::string describe_click(const step::Click& click)
{
  return fmt::format("{}{}click at {}", click.is_double ? "double " : "",
                     click.button != Button::left ? fmt::format("{} ", name_of(click.button)) : "",
                     describe_point(click.at, click.held));
}

} // namespace

std::string describe_step(const Plugin& plugin, const HostSetup& host, const Step& step)
{
  using Text = std::string;
  return std::visit(
    Overloaded{
      [&](const step::Instantiate&) { return fmt::format("instantiate({})", describe_host(plugin, host)); },
      [](const step::Select& selection) { return fmt::format("on instance {}", selection.instance + 1); },
      [](const step::Reload&) { return Text{"unload and reload"}; },
      [](const step::RunTogether& run) { return fmt::format("{} x run({}) on two threads", run.blocks, run.frames); },
      [](const step::RestoreDefaultState&) { return Text{"restore default state"}; },
      [&](const step::Connect& connection) { return describe_connection(connection, host); },
      [](const step::Activate&) { return Text{"activate"}; },
      [](const step::Deactivate&) { return Text{"deactivate"}; },
      [](const step::Cleanup&) { return Text{"cleanup"}; },
      [&](const step::SetControl& set) { return fmt::format("set {} = {}", plugin.ports[set.port].symbol, set.value); },
      [](const step::SetSignal& set) {
        return fmt::format("feed {}{}", name_of(set.signal), set.gain != 1 ? fmt::format(" x {:g}", set.gain) : "");
      },
      [&](const step::Modulate& swing) {
        return fmt::format("swing {} to {} every {}", plugin.ports[swing.port].symbol, swing.value,
                           counted(swing.period, "frame"));
      },
      [](const step::Interleave& interleaving) { return describe_meeting(interleaving); },
      [](const step::SendMidi& midi) {
        return fmt::format("MIDI {} at {}", shortened(hex_bytes(midi.bytes), 23), midi.frame);
      },
      [](const step::Send& send) {
        return describe_message(send.message) + (send.is_addressed ? " with a subject" : "");
      },
      [](const step::Save&) { return Text{"save"}; },
      [](const step::Restore& restore) { return describe_restoration(restore); },
      [](const step::Reopen& reopening) {
        return fmt::format("save{} and restore into a new instance",
                           reopening.saves_with_decimal_comma ? " under a decimal comma" : "");
      },
      [](const step::RunDuringState& run) {
        return fmt::format("{} during run({})", run.is_restore ? "restore" : "save", run.frames);
      },
      [](const step::GetOptions&) { return Text{"get options"}; },
      [](const step::SetBlockLength& change) { return fmt::format("set the block length to {}", change.frames); },
      [&](const step::Morph& morph) {
        return fmt::format("morph {} to {}", plugin.ports[morph.port].symbol, name_of(morph.type));
      },
      [](const step::OpenUi& opening) {
        return Text{opening.omits_optional ? "open the UI with only its required features" : "open the UI"};
      },
      [](const step::IdleUi& idle) { return fmt::format("{} x idle", idle.rounds); },
      [](const step::CloseUi&) { return Text{"close the UI"}; },
      [](const step::LookAtUi&) { return Text{"wait for it to draw"}; },
      [](const step::RedrawUi& redrawing) { return fmt::format("{} x redraw", redrawing.times); },
      [](const step::ResizeUi& size) { return fmt::format("resize to {} x {}", size.width, size.height); },
      [](const step::HideUi&) { return Text{"hide and show"}; },
      [](const step::Click& click) { return describe_click(click); },
      [](const step::Drag& drag) {
        return fmt::format("drag from {} to {}", describe_point(drag.at), describe_point(drag.to, drag.held));
      },
      [](const step::Wheel& wheel) {
        return fmt::format("{} x wheel {} at {}", std::abs(wheel.notches), wheel.notches > 0 ? "up" : "down",
                           describe_point(wheel.at));
      },
      [](const step::Type& typing) {
        return fmt::format("press {} at {}", shortened(join(typing.keys, " "), 60), describe_point(typing.at));
      },
      [](const step::Run& run) {
        return run.blocks == 1 ? fmt::format("run({})", run.frames)
                               : fmt::format("{} x run({})", run.blocks, run.frames);
      }},
    step);
}

std::string describe_steps(const Plugin& plugin, const Script& script, std::uint32_t last_step)
{
  std::vector<std::string> parts;
  for (std::size_t index = 0; index <= last_step && index < script.steps.size(); ++index) {
    parts.push_back(describe_step(plugin, script.host, script.steps[index]));
  }
  if (const std::ptrdiff_t hidden = std::ssize(parts) - steps_shown_first - steps_shown_last; hidden > 1) {
    const auto gap = parts.erase(parts.begin() + steps_shown_first, parts.end() - steps_shown_last);
    parts.insert(gap, fmt::format("({} more steps)", hidden));
  }
  return join(parts, ", ");
}

std::string hex_bytes(const std::vector<std::uint8_t>& bytes)
{
  std::string text;
  for (const std::uint8_t byte : bytes) {
    text += fmt::format("{}{:02x}", text.empty() ? "" : " ", byte);
  }
  return text;
}

} // namespace lv2check
