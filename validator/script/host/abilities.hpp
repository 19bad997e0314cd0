#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/job.hpp"

#include <optional>
#include <string>
#include <vector>

// What a plugin's data invites a host to do, beyond connecting and running it.
namespace lv2check {

bool has_state(const Plugin& plugin);
bool has_worker(const Plugin& plugin);
bool has_options(const Plugin& plugin);

/// Whether the plugin can be told of a new longest block, and says that it cares.
bool follows_block_length(const Plugin& plugin);

/// The types that a morph port can be switched to, of those that the runner can connect.
std::vector<BufferType> morph_types(const Port& port);

bool accepts_position(const Port& port);

/// The input that patch messages go to, or null.
const Port* message_input(const Plugin& plugin);

/// For the URI of an atom's type. A vector is taken to hold floats.
std::optional<ValueType> value_type_named(std::string_view uri);

/// A property that is set or read with patch messages.
struct Parameter {
  std::string uri;
  std::optional<ValueType> type{}; ///< Set if it is writable, and of a type whose values the data states.
  bool is_writable = false;
  bool is_readable = false;
  double minimum = 0;
  double maximum = 1;
  std::optional<ValueType> loose_type{}; ///< The same for a type whose values can only be guessed.

  /// Sets it to a fraction of its range. For a path or a string, the fraction chooses among a few.
  message::Set at(float fraction) const;
};

/// Empty if the plugin has no input for their messages.
std::vector<Parameter> reachable_parameters(const Plugin& plugin);

bool has_port(const Plugin& plugin, bool (*matches)(const Port&));

} // namespace lv2check
