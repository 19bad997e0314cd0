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

/// Everything the runner needs to play a script, so that it reads no Turtle.
struct Job {
  std::string binary;
  std::string bundle_path{};
  std::string plugin_uri{};
  std::vector<PortSpec> ports{};
  bool has_worker = false;
  State default_state{};
  Script script{};

  static void fields(auto& self, auto& visit)
  {
    visit(self.binary, self.bundle_path, self.plugin_uri, self.ports, self.has_worker, self.default_state, self.script);
  }
};

/// The runner's answers on the channel: one `started` and one `ended` for each job.
struct Notice {
  enum class Kind : std::uint32_t { started = 0x4C563253, ended = 0x4C563245 };

  Kind kind = Kind::started;
  std::int32_t value = 0; ///< The player's process id, and then its wait status.
};

} // namespace lv2check
