#include "validator/script/formats/step_json.hpp"

#include "validator/base/names.hpp"
#include "validator/protocol/wire.hpp"
#include "validator/script/formats/script_text.hpp"

#include <charconv>
#include <cmath>

namespace lv2check {
namespace {

template<class... Kinds>
constexpr std::array<std::string_view, sizeof...(Kinds)> names_of_kinds{Kinds::name...};

/// This and FieldReader take the same calls, so that one list of fields serves both ways.
struct FieldWriter {
  Json json = Json::object();
  const Plugin* plugin = nullptr;

  void count(const char* key, std::uint32_t value) { json[key] = value; }
  void optional_count(const char* key, std::uint32_t value) { json[key] = value; }
  void bytes(const std::vector<std::uint8_t>& value) { json["bytes"] = hex_bytes(value); }
  void port(std::uint32_t index) { json.update({{"port", plugin->ports[index].symbol}, {"index", index}}); }
  void choice(const char* key, auto value) { json[key] = name_of(value); }
  template<class... Kinds>
  void kind(const char* key, const std::variant<Kinds...>& variant)
  {
    json[key] = names_of_kinds<Kinds...>.at(variant.index());
  }

  void flag(const char* key, bool value)
  {
    if (value) {
      json[key] = true;
    }
  }

  /// What was added to the format is left out where it can be, since baselines know a finding by its script.
  template<class Number>
  void count_unless(const char* key, Number value, std::type_identity_t<Number> usual)
  {
    if (value != usual) {
      json[key] = value;
    }
  }

  /// Whether a field that may be absent is to be listed.
  static bool has(const char* /*key*/, bool is_needed) { return is_needed; }

  template<class Element, class List>
  void elements(const char* key, std::vector<Element>& all, List list)
  {
    json[key] = Json::array();
    for (Element& element : all) {
      FieldWriter inner;
      list(inner, element);
      json[key].push_back(std::move(inner.json));
    }
  }

  void words(const char* key, const std::vector<std::string>& all) { json[key] = join(all, " "); }

  void text(const char* key, const std::string& value)
  {
    if (!value.empty()) {
      json[key] = value;
    }
  }

  /// The shortest number that reads back the same: 0.1, not 0.10000000149011612. JSON has no NaN or infinity.
  void real(const char* key, auto value)
  {
    const std::string digits = fmt::format("{}", value);
    json[key] = std::isfinite(value) ? Json::parse(digits) : Json(digits);
  }
};

struct FieldReader {
  const Json& json;
  const Plugin* plugin = nullptr;

  template<class Number>
  void count(const char* key, Number& value) const
  {
    value = number_field<Number>(json, key);
  }

  template<class Number>
  void optional_count(const char* key, Number& value) const
  {
    value = number_field<Number>(json, key, value);
  }

  template<class Enumeration>
  void choice(const char* key, Enumeration& value) const
  {
    value = static_cast<Enumeration>(choice_field(json, key, names_of<Enumeration>()));
  }

  template<class Number>
  void count_unless(const char* key, Number& value, std::type_identity_t<Number> usual) const
  {
    value = number_field<Number>(json, key, usual);
  }

  bool has(const char* key, bool /*is_needed*/) const { return json.contains(key); }

  template<class Element, class List>
  void elements(const char* key, std::vector<Element>& all, List list) const
  {
    for (const Json& element : list_field(json, key)) {
      FieldReader inner{element};
      list(inner, all.emplace_back());
    }
  }

  void flag(const char* key, bool& value) const { value = flag_field(json, key); }
  void text(const char* key, std::string& value) const { value = optional_text_field(json, key); }

  void words(const char* key, std::vector<std::string>& all) const
  {
    const std::string line = text_field(json, key);
    for (const std::string_view word : split(line, ' ')) {
      all.emplace_back(word);
    }
  }

  template<class... Kinds>
  void kind(const char* key, std::variant<Kinds...>& variant) const
  {
    field(json, key);
    wire::choose_alternative(variant, choice_field(json, key, names_of_kinds<Kinds...>));
  }

  void real(const char* key, auto& value) const
  {
    const std::string digits = field(json, key).is_string() ? text_field(json, key) : json[key].dump();
    if (const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
        error != std::errc{} || *end != '\0') {
      throw Failure{"\"{}\" is no {}", key,
                    std::is_integral_v<std::remove_reference_t<decltype(value)>> ? "whole number of a fitting size"
                                                                                 : "float"};
    }
  }

  void port(std::uint32_t& index) const
  {
    const std::string symbol = text_field(json, "port");
    optional_count("index", index);
    const std::vector<Port>& ports = plugin->ports;
    const Port* found =
      index < ports.size() && ports[index].symbol == symbol ? &ports[index] : plugin->find_port(symbol);
    if (found == nullptr) {
      throw Failure{"the plugin has no port \"{}\"", shortened(symbol, 80)};
    }
    index = static_cast<std::uint32_t>(found - ports.data());
  }

  void bytes(std::vector<std::uint8_t>& value) const
  {
    const std::string pairs = text_field(json, "bytes");
    for (const std::string_view digits : split(pairs, ' ')) {
      const char* const end = digits.data() + digits.size();
      if (digits.size() != 2 || std::from_chars(digits.data(), end, value.emplace_back(), 16).ptr != end) {
        throw Failure{"\"bytes\" is not pairs of hexadecimal digits"};
      }
    }
  }
};

template<class Fields>
struct FieldList {
  Fields& fields;

  void operator()(message::Position& position) const
  {
    fields.count("transport_frame", position.transport_frame);
    fields.real("speed", position.speed);
    fields.real("tempo", position.tempo);
    fields.count("beats_per_bar", position.beats_per_bar);
    fields.count_unless("beat_unit", position.beat_unit, message::Position{}.beat_unit);
    fields.count_unless("properties", position.properties, message::Position::usual_properties);
  }

  void operator()(message::Unknown& unknown) const
  {
    fields.flag("object", unknown.is_object);
    fields.count("size", unknown.size);
  }

  void operator()(message::Set& set) const
  {
    fields.text("property", set.property);
    fields.choice("type", set.type);
    if (set.type == ValueType::path) {
      fields.choice("file", set.file);
      fields.text("path", set.text);
      list_shape(set);
    } else if (is_text(set.type)) {
      fields.text("text", set.text);
    } else {
      fields.real("value", set.number);
      fields.count_unless("count", set.count, 0);
    }
  }

  void list_shape(message::Set& set) const
  {
    constexpr SoundShape usual;
    fields.count_unless("file_frames", set.shape.frames, usual.frames);
    fields.count_unless("file_rate", set.shape.rate, usual.rate);
    fields.count_unless("file_channels", set.shape.channels, usual.channels);
    fields.count_unless("file_bits", set.shape.bits, usual.bits);
    if (fields.has("file_cut_at", set.kept_bytes.has_value())) {
      fields.count("file_cut_at", set.kept_bytes.emplace(set.kept_bytes.value_or(0)));
    }
  }

  void list_values(std::vector<message::Set>& values) const
  {
    fields.elements("values", values, [](Fields& inner, message::Set& set) { FieldList{inner}(set); });
  }

  void operator()(message::Put& put) const
  {
    fields.flag("as_patch", put.is_patch);
    list_values(put.values);
  }

  void operator()(message::Object& object) const
  {
    fields.text("class", object.type);
    list_values(object.values);
  }

  void operator()(step::SetSignal& set) const
  {
    fields.choice("signal", set.signal);
    if (fields.has("gain", set.gain != 1)) {
      fields.real("gain", set.gain);
    }
  }

  void operator()(step::Modulate& modulation) const
  {
    fields.port(modulation.port);
    fields.real("value", modulation.value);
    fields.count("period", modulation.period);
  }

  void operator()(step::Interleave& interleaving) const
  {
    fields.choice("calls", interleaving.meeting);
    fields.count("frames", interleaving.frames);
  }

  void operator()(step::Connect& connection) const
  {
    fields.flag("in_place", connection.is_in_place);
    fields.flag("crossed", connection.is_crossed);
    fields.flag("omit_optional", connection.omits_optional);
    fields.optional_count("misalignment", connection.misalignment);
  }

  void operator()(step::SetControl& set) const
  {
    fields.port(set.port);
    fields.real("value", set.value);
  }

  void operator()(step::SendMidi& midi) const
  {
    fields.port(midi.port);
    fields.count("frame", midi.frame);
    fields.bytes(midi.bytes);
  }

  void operator()(step::Send& send) const
  {
    fields.port(send.port);
    fields.count("frame", send.frame);
    fields.flag("addressed", send.is_addressed);
    fields.kind("message", send.message);
    std::visit(*this, send.message);
  }

  template<class Blocks>
  requires std::is_same_v<Blocks, step::Run> || std::is_same_v<Blocks, step::RunTogether>
  void operator()(Blocks& run) const
  {
    fields.count("frames", run.frames);
    fields.optional_count("blocks", run.blocks);
  }

  void operator()(step::Restore& restore) const
  {
    fields.choice("from", restore.source);
    fields.text("preset", restore.preset);
    fields.text("bundle", restore.bundle);
    if (step::Alteration& change = restore.alteration;
        fields.has("alter", change.kind != step::Alteration::Kind::none)) {
      fields.choice("alter", change.kind);
      fields.text("key", change.key);
      fields.count_unless("place", change.place, 0);
      fields.real("number", change.number);
    }
  }

  void operator()(step::RunDuringState& run) const
  {
    fields.count("frames", run.frames);
    fields.flag("restore", run.is_restore);
  }

  void operator()(step::Morph& morph) const
  {
    fields.port(morph.port);
    fields.choice("type", morph.type);
  }

  void operator()(step::OpenUi& opening) const
  {
    fields.text("ui", opening.uri);
    fields.flag("omit_optional", opening.omits_optional);
  }

  void list_point(Point& point, const char* x = "x", const char* y = "y") const
  {
    fields.real(x, point.x);
    fields.real(y, point.y);
  }

  void list_modifier(Modifier& held) const
  {
    if (fields.has("with", held != Modifier::none)) {
      fields.choice("with", held);
    }
  }

  void operator()(step::Click& click) const
  {
    list_point(click.at);
    fields.choice("button", click.button);
    fields.flag("double", click.is_double);
    list_modifier(click.held);
  }

  void operator()(step::Drag& drag) const
  {
    list_point(drag.at);
    list_point(drag.to, "to_x", "to_y");
    list_modifier(drag.held);
  }

  void operator()(step::Wheel& wheel) const
  {
    list_point(wheel.at);
    fields.real("notches", wheel.notches);
  }

  void operator()(step::Type& typing) const
  {
    list_point(typing.at);
    fields.words("keys", typing.keys);
  }

  void operator()(step::ResizeUi& size) const
  {
    fields.count("width", size.width);
    fields.count("height", size.height);
  }

  void operator()(step::RedrawUi& redrawing) const { fields.optional_count("times", redrawing.times); }
  void operator()(message::Get& get) const { fields.text("property", get.property); }
  void operator()(step::Select& selection) const { fields.count("instance", selection.instance); }
  void operator()(step::Reopen& reopening) const { fields.flag("decimal_comma", reopening.saves_with_decimal_comma); }
  void operator()(step::SetBlockLength& change) const { fields.count("frames", change.frames); }
  void operator()(step::IdleUi& idle) const { fields.optional_count("rounds", idle.rounds); }

  template<class Empty>
  requires std::is_empty_v<Empty>
  void operator()(Empty& /*step*/) const {}

  void list(Step& step) const
  {
    fields.kind("do", step);
    std::visit(*this, step);
  }

  void list(HostSetup& host) const
  {
    fields.count("sample_rate", host.sample_rate);
    fields.count("min_block", host.min_block);
    fields.count("max_block", host.max_block);
    fields.count("nominal_block", host.nominal_block);
    fields.choice("buffers", host.buffers);
    fields.optional_count("heap_junk", host.heap_junk);
    fields.choice("heap", host.heap);
    fields.choice("worker", host.worker);
    fields.flag("tight_outputs", host.has_tight_outputs);
    fields.flag("hasty", host.ignores_plugin_threads);
    fields.flag("withhold_features", host.withholds_features);
    fields.flag("free_wheeling", host.is_free_wheeling);
    fields.flag("small_stack", host.has_small_stack);
    fields.flag("stack_junk", host.fills_stack);
    if (fields.has("rate_fraction", host.rate_fraction != 0)) {
      fields.real("rate_fraction", host.rate_fraction);
    }
  }
};

} // namespace

Json step_json(const Plugin& plugin, Step step)
{
  FieldWriter writer{.plugin = &plugin};
  FieldList<FieldWriter>{writer}.list(step);
  return std::move(writer.json);
}

Step read_step(const Json& json, const Plugin& plugin)
{
  Step step;
  FieldReader reader{json, &plugin};
  FieldList<FieldReader>{reader}.list(step);
  return step;
}

Json host_json(HostSetup host)
{
  FieldWriter writer;
  FieldList<FieldWriter>{writer}.list(host);
  writer.json["features"] = host.features;
  return std::move(writer.json);
}

HostSetup read_host(const Json& json)
{
  HostSetup host;
  FieldReader reader{json};
  FieldList<FieldReader>{reader}.list(host);
  for (const Json& feature : list_field(json, "features")) {
    host.features.push_back(feature.is_string() ? feature.get<std::string>() : feature.dump());
  }
  return host;
}

} // namespace lv2check
