#include "validator/emit/c_steps.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/text.hpp"
#include "validator/emit/c_literals.hpp"
#include "validator/protocol/message_layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace lv2check {
namespace {

constexpr auto terms_in_messages = std::to_array<std::string_view>({"Bool",        "Double",
                                                                    "Float",       "Int",
                                                                    "Long",        "Get",
                                                                    "Patch",       "Put",
                                                                    "Set",         "add",
                                                                    "body",        "property",
                                                                    "remove",      "sequenceNumber",
                                                                    "subject",     "value",
                                                                    "wildcard",    "Position",
                                                                    "bar",         "barBeat",
                                                                    "beat",        "beatUnit",
                                                                    "beatsPerBar", "beatsPerMinute",
                                                                    "frame",       "framesPerSecond",
                                                                    "speed"});

/// A term of LV2 by the name that its header gives it, which is easier to read.
std::string c_uri(const std::string& uri)
{
  for (const auto& [prefix, name] :
       {std::pair{LV2_ATOM_PREFIX, "ATOM"}, {LV2_PATCH_PREFIX, "PATCH"}, {LV2_TIME_PREFIX, "TIME"}}) {
    const std::string term = uri.starts_with(prefix) ? uri.substr(std::string_view{prefix}.size()) : "";
    if (contains(terms_in_messages, term)) {
      return fmt::format("LV2_{}__{}", name, term);
    }
  }
  return c_string(uri);
}

/// Writes the statements that forge an object, as MessageLayout tells it.
class ObjectWriter {
public:
  explicit ObjectWriter(Tags& tags) : tags_{tags} {}

  const std::string& text() const { return text_; }

  void begin(const std::string& type) { text_ = fmt::format("begin_object({});\n", c_uri(type)); }
  void begin_inner(const std::string& key) { text_ += fmt::format("begin_inner_object({});\n", c_uri(key)); }
  void end_inner() { text_ += "end_inner_object();\n"; }

  template<class Number>
  void number(const std::string& key, const std::string& type, Number value)
  {
    if constexpr (std::is_floating_point_v<Number>) {
      call("ADD", key, c_uri(type), sizeof value == sizeof(float) ? "float" : "double", c_number(value));
    } else {
      call("ADD", key, c_uri(type), fmt::format("int{}_t", 8 * sizeof value), value);
    }
  }

  void bytes(const std::string& key, const std::string& all)
  {
    call("add", key, "LV2_ATOM__Chunk", all.size(), c_string(all));
  }

  void value(const message::Set& set)
  {
    const std::string& key = set.property;
    const auto integer = static_cast<std::int32_t>(set.number);
    switch (set.type) {
    case ValueType::path: add_path(set); break;
    case ValueType::urid:
      call("ADD", key, "LV2_ATOM__URID", "LV2_URID", fmt::format("urid({})", c_uri(set.text)));
      break;
    case ValueType::floats:
      call("add_vector", key, "LV2_ATOM__Float", set.count,
           fmt::format("&(float){{{}}}", c_number(static_cast<float>(set.number))));
      break;
    case ValueType::integers:
      call("add_vector", key, "LV2_ATOM__Int", set.count, fmt::format("&(int32_t){{{}}}", integer));
      break;
    case ValueType::chunk:
      call("add", key, "LV2_ATOM__Chunk", set.count,
           fmt::format("memset(host_memory({0}), {1}, {0})", set.count + 1, integer & 0xFF));
      break;
    default:
      call("add", key, set.type == ValueType::uri ? "LV2_ATOM__URI" : "LV2_ATOM__String", set.text.size() + 1,
           c_string(set.text));
    }
  }

private:
  void call(std::string_view function, const std::string& key, const auto&... arguments)
  {
    text_ += fmt::format("{}({}, {});\n", function, c_uri(key), fmt::join(std::tie(arguments...), ", "));
  }

  void add_path(const message::Set& set)
  {
    tags_.emplace("file");
    const auto [frames, rate, channels, bits] = set.shape;
    call("add_path", set.property, c_constant(name_of(set.file)), c_string(set.text),
         fmt::format("(Shape){{{}, {}, {}, {}}}", frames, rate, channels, bits),
         set.kept_bytes ? std::to_string(*set.kept_bytes) : "WHOLE");
  }

  Tags& tags_;
  std::string text_;
};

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
    return fmt::format("feed({}, {});", c_constant(name_of(step.signal)), c_number(step.gain));
  }

  std::string operator()(const step::Modulate& step) const
  {
    return fmt::format("modulate({}, {}, {});", step.port, c_number(step.value), step.period);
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
    ObjectWriter object{tags_};
    const auto write_unknown = [&](const message::Unknown& unknown) {
      object.begin("urn:lv2check:UnknownClass");
      object.bytes("urn:lv2check:unknownProperty", unknown.bytes());
    };
    std::visit(Overloaded{write_unknown, [](const message::NonPod&) { refuse("the old event extension"); },
                          MessageLayout{object, step, job_.plugin_uri, job_.script.host.sample_rate}},
               step.message);
    return fmt::format("{}send_object({}, {});", object.text(), step.port, step.frame);
  }

  std::string operator()(const step::Restore& step) const
  {
    for (const PresetState& preset : job_.presets) {
      if (preset.step == step) {
        return fmt::format("restore((Property[]){});", c_state(preset.state));
      }
    }
    if (const auto& [kind, key, place, number] = step.alteration; kind != step::Alteration::Kind::none) {
      tags_.emplace("alteration");
      return fmt::format("restore_altered({}, {}, {}, {});", c_constant(name_of(kind)), c_string(key), place, number);
    }
    return step.source == step::StateSource::saved ? "restore_saved(saves[0]);" : "restore((Property[]){{0}});";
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
  template<class Kind>
  requires(Kind::traits.needs.has(Need::open_ui)) std::string operator()(const Kind& /*step*/) const
  {
    return refuse("a UI");
  }
  std::string operator()(const step::Interleave& /*step*/) const { return refuse("a call that is held for another"); }

private:
  static std::string refuse(std::string_view need) { throw Failure{"it needs {}", need}; }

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
