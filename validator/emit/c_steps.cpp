#include "validator/emit/c_steps.hpp"

#include "validator/base/failure.hpp"
#include "validator/base/text.hpp"
#include "validator/emit/c_literals.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace lv2check {
namespace {

class StepWriter {
public:
  StepWriter(const Job& job, Tags& tags) : job_{job}, tags_{tags} {}

  std::string operator()(const step::Instantiate& /*step*/) const { return "instantiate();"; }
  std::string operator()(const step::RestoreDefaultState& /*step*/) const { return "restore(DEFAULT_STATE);"; }
  std::string operator()(const step::Activate& /*step*/) const { return "activate();"; }
  std::string operator()(const step::Deactivate& /*step*/) const { return "deactivate();"; }
  std::string operator()(const step::Cleanup& /*step*/) const { return "cleanup();"; }
  std::string operator()(const step::Reload& /*step*/) const { return "reload();"; }
  std::string operator()(const step::Save& /*step*/) const { return "save();"; }
  std::string operator()(const step::GetOptions& /*step*/) const { return "get_options();"; }
  std::string operator()(const step::Select& step) const { return fmt::format("selected = {};", step.instance); }
  std::string operator()(const step::Run& step) const { return fmt::format("run({}, {});", step.frames, step.blocks); }

  std::string operator()(const step::RunTogether& step) const
  {
    return fmt::format("run_together({}, {});", step.frames, step.blocks);
  }

  std::string operator()(const step::Connect& step) const
  {
    return fmt::format("connect_all({}{}{}, {});", step.is_in_place ? "IN_PLACE" : "APART",
                       step.is_crossed ? " | CROSSED" : "", step.omits_optional ? " | WITHOUT_OPTIONAL" : "",
                       step.misalignment);
  }

  std::string operator()(const step::SetControl& step) const
  {
    return fmt::format("set({}, {});", step.port, c_number(step.value));
  }

  std::string operator()(const step::SetSignal& step) const
  {
    if (step.signal >= Signal::sine) {
      tags_.emplace("phrase");
    }
    return fmt::format("current->signal = {};", c_constant(name_of(step.signal)));
  }

  std::string operator()(const step::SendMidi& step) const
  {
    return fmt::format("send_atom({}, {}, LV2_MIDI__MidiEvent, {}, (uint8_t[]){{{:#04x}}});", step.port, step.frame,
                       step.bytes.size(), fmt::join(step.bytes, ", "));
  }

  std::string operator()(const step::Send& step) const
  {
    if (const auto* unknown = std::get_if<message::Unknown>(&step.message); unknown != nullptr && !unknown->is_object) {
      return fmt::format("send_atom({}, {}, \"urn:lv2check:UnknownAtom\", {}, {});", step.port, step.frame,
                         unknown->size, c_string(unknown->bytes()));
    }
    return fmt::format("{}\nsend_object({}, {});", std::visit(*this, step.message), step.port, step.frame);
  }

  std::string operator()(const step::Restore& step) const
  {
    for (const PresetState& preset : job_.presets) {
      if (preset.step == step) {
        return fmt::format("restore((Property[]){});", c_state(preset.state));
      }
    }
    return step.source == step::StateSource::saved ? "restore_saved();" : "restore((Property[]){{0}});";
  }

  std::string operator()(const step::Reopen& step) const
  {
    return step.saves_with_decimal_comma ? refuse("a locale with a decimal comma") : "reopen();";
  }

  std::string operator()(const step::SetBlockLength& step) const
  {
    return fmt::format("set_block_length({});", step.frames);
  }

  std::string operator()(const step::RunDuringState& /*step*/) const { return refuse("state calls during run()"); }
  std::string operator()(const step::Morph& /*step*/) const { return refuse("a port that morphs"); }
  std::string operator()(const step::OpenUi& /*step*/) const { return refuse("a UI"); }
  std::string operator()(const step::IdleUi& /*step*/) const { return refuse("a UI"); }
  std::string operator()(const step::CloseUi& /*step*/) const { return refuse("a UI"); }
  std::string operator()(const message::NonPod& /*message*/) const { return refuse("the old event extension"); }

  std::string operator()(const message::Position& position) const
  {
    const auto [bar, beat] = position.bar_and_beat(job_.script.host.sample_rate);
    return fmt::format(R"(begin_object(LV2_TIME__Position);
ADD(LV2_TIME__frame, LV2_ATOM__Long, int64_t, {});
ADD(LV2_TIME__speed, LV2_ATOM__Float, float, {});
ADD(LV2_TIME__bar, LV2_ATOM__Long, int64_t, {});
ADD(LV2_TIME__barBeat, LV2_ATOM__Float, float, {});
ADD(LV2_TIME__beatUnit, LV2_ATOM__Int, int32_t, 4);
ADD(LV2_TIME__beatsPerBar, LV2_ATOM__Float, float, {});
ADD(LV2_TIME__beatsPerMinute, LV2_ATOM__Float, float, {});)",
                       position.transport_frame, c_number(position.speed), bar, c_number(beat), position.beats_per_bar,
                       c_number(position.tempo));
  }

  std::string operator()(const message::Unknown& unknown) const
  {
    return fmt::format(
      "begin_object(\"urn:lv2check:UnknownClass\");\nadd(\"urn:lv2check:unknownProperty\", LV2_ATOM__Chunk, {}, {});",
      unknown.size, c_string(unknown.bytes()));
  }

  std::string operator()(const message::Get& get) const
  {
    return "begin_object(LV2_PATCH__Get);" + (get.property.empty() ? "" : "\n" + naming(get.property));
  }

  std::string operator()(const message::Set& set) const
  {
    return fmt::format("begin_object(LV2_PATCH__Set);\n{}\n{}", naming(set.property), value_of(set));
  }

private:
  static std::string refuse(std::string_view need) { throw Failure{"it needs {}", need}; }

  static std::string naming(const std::string& property)
  {
    return fmt::format("ADD(LV2_PATCH__property, LV2_ATOM__URID, LV2_URID, urid({}));", c_string(property));
  }

  std::string value_of(const message::Set& set) const
  {
    const auto number = [](std::string_view types, auto value) {
      return fmt::format("ADD(LV2_PATCH__value, LV2_ATOM__{}, {});", types, value);
    };
    switch (set.type) {
    case ValueType::float32: return number("Float, float", c_number(static_cast<float>(set.number)));
    case ValueType::float64: return number("Double, double", c_number(set.number));
    case ValueType::int32: return number("Int, int32_t", static_cast<std::int32_t>(set.number));
    case ValueType::int64: return number("Long, int64_t", static_cast<std::int64_t>(set.number));
    case ValueType::boolean: return number("Bool, int32_t", static_cast<std::int32_t>(set.number));
    case ValueType::string:
      return fmt::format("add(LV2_PATCH__value, LV2_ATOM__String, {}, {});", set.text.size() + 1, c_string(set.text));
    case ValueType::path: break;
    }
    tags_.emplace("file");
    return fmt::format(
      "add_path(LV2_PATCH__value, {}, {});", c_constant(name_of(set.file)),
      c_string(set.file == SampleFile::named ? set.text : fmt::format("{}-sample.wav", name_of(set.file))));
  }

  const Job& job_;
  Tags& tags_;
};

} // namespace

std::string c_statements(const Job& job, const Step& step, Tags& tags)
{
  tags.emplace(std::visit([]<class Kind>(const Kind&) { return Kind::name; }, step));
  const std::string statements = std::visit(StepWriter{job, tags}, step);
  std::string lines;
  for (const std::string_view line : split(statements, '\n')) {
    lines += fmt::format("  {}\n", line);
  }
  return lines;
}

std::string c_state(const State& state)
{
  std::string text = "{";
  for (const StateProperty& property : state) {
    text += fmt::format("\n  {{{}, {}, {}, {}, 0}},", property.key, property.type, property.value.size(),
                        c_string(property.value));
  }
  return text + (state.empty() ? "{0}}" : "\n  {0}}");
}

} // namespace lv2check
