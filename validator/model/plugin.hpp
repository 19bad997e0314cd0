#pragma once

#include "validator/model/graph.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

enum class Direction { unknown, input, output };
enum class PortKind { unknown, audio, control, cv, atom };

/// What a host makes of a port. Values that are absent or malformed are left empty, for the rules to report.
struct Port {
  Resource resource;
  std::optional<std::uint32_t> index{};
  std::string symbol{};
  Direction direction = Direction::unknown;
  PortKind kind = PortKind::unknown;
  std::optional<double> minimum{};
  std::optional<double> maximum{};
  std::optional<double> default_value{};

  bool is_input() const { return direction == Direction::input; }
  bool has_property(std::string_view uri) const;
  bool is_designated(std::string_view uri) const;
  bool is_optional() const;

  /// The statement that marks the port as reporting latency, in the new way or the old, or null.
  const Statement* latency_marker() const;

  /// The port as messages name it: `port "gain"`, or `port 3` if it has no symbol.
  std::string label() const;
};

struct Plugin {
  Resource resource;
  std::string uri{};
  std::string name{};
  std::string binary{};                 ///< An absolute path, or "" if the data names no local file.
  std::vector<Port> ports{};            ///< In order of index.
  std::vector<Resource> orphan_ports{}; ///< Written among its ports, but in nobody's lv2:port list.

  std::map<std::string, std::size_t, std::less<>> position_by_symbol{};
  bool offers_state = false; ///< The library has a state interface, whatever the data says. Most hosts then use it.

  /// Whether no port is lost and the indices run from 0 without a gap or a repeat, so that `ports[i]` is port i.
  bool has_sound_indices() const;

  const Port* find_port(std::string_view symbol) const;
  bool declares_extension(std::string_view extension) const;

  /// The statement that lists a feature as required or optional, or null.
  const Statement* find_feature(std::string_view feature) const;
  bool lists_feature(std::string_view feature) const { return find_feature(feature) != nullptr; }
  bool requires_feature(std::string_view feature) const;
};

PortKind kind_of_class(Term type);

/// The types of a port other than its direction and the morph classes: those that say what it carries.
Statements data_types(const Port& port);

Plugin read_plugin(const Resource& resource);

} // namespace lv2check
