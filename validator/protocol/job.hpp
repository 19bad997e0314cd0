#pragma once

#include "validator/protocol/script.hpp"

#include <cstdint>
#include <string>
#include <vector>

namespace lv2check {

/// The descriptors that a runner starts with.
constexpr int channel_descriptor = 3;
constexpr int journal_descriptor = 4;

/// The keeper alone has this one, and cleans up when its other end closes.
constexpr int lifeline_descriptor = 5;

/// The bytes that the host announces for event sequences, and gives to an atom port that asks for no more.
constexpr std::uint32_t sequence_size = 32768;

/// `none` is for an optional port of a type that the runner cannot host, which stays on NULL.
enum class BufferType : std::uint8_t { none, audio, control, cv, sequence };

struct PortSpec {
  BufferType type = BufferType::none;
  bool is_input = false;
  bool is_optional = false;
  bool is_trigger = false;
  float initial_value = 0;
  std::uint32_t sequence_capacity = 0;
};

struct StateProperty {
  std::uint32_t key = 0;
  std::uint32_t type = 0;
  std::string value{};

  static void fields(auto& self, auto& visit) { visit(self.key, self.type, self.value); }
};

struct State {
  std::vector<std::string> uris{}; ///< What URIDs 1, 2, ... stand for in the properties.
  std::vector<StateProperty> properties{};

  static void fields(auto& self, auto& visit) { visit(self.uris, self.properties); }
};

/// A URI that no plugin can support.
constexpr const char* unknown_extension = "urn:lv2check:no-such-extension";

/// Asks one descriptor's extension_data for one URI.
struct ExtensionQuery {
  std::string subject;
  std::string extension;
  std::uint32_t function_count = 0; ///< How many function pointers the answer starts with.

  static void fields(auto& self, auto& visit) { visit(self.subject, self.extension, self.function_count); }
};

enum class Task : std::uint8_t {
  play,         ///< Finds the plugin, asks the queries, and plays the script.
  list_plugins, ///< Lists the library's descriptors.
  list_uis,     ///< Lists the library's UI descriptors, and asks the queries.
  generate      ///< Has a dynamic manifest write its subjects, and then data for each of `subjects`.
};

/// Everything the runner needs for a task, so that it reads no Turtle.
struct Job {
  std::string binary;
  std::string bundle_path{};
  std::string plugin_uri{};
  std::vector<PortSpec> ports{};
  bool has_worker = false;
  State default_state{};
  Script script{};
  Task task = Task::play;
  std::vector<ExtensionQuery> queries{};
  std::vector<std::string> subjects{};
  std::string generator{}; ///< A dynamic manifest that has to be open for the plugin to exist.

  static void fields(auto& self, auto& visit)
  {
    visit(self.binary, self.bundle_path, self.plugin_uri, self.ports, self.has_worker, self.default_state, self.script,
          self.task, self.queries, self.subjects, self.generator);
  }
};

/// The runner's answers on the channel: one `started` and one `ended` for each job.
struct Notice {
  enum class Kind : std::uint32_t { started = 0x4C563253, ended = 0x4C563245 };

  Kind kind = Kind::started;
  std::int32_t value = 0; ///< The player's process id, and then its wait status.
};

} // namespace lv2check
