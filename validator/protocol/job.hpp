#pragma once

#include "validator/protocol/instrumentation.hpp"
#include "validator/protocol/script.hpp"

#include <cstdint>
#include <optional>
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

/// The messages that fit into each of a worker's two queues, and the bytes that one may have.
constexpr std::uint32_t worker_queue_length = 4096;
constexpr std::uint32_t worker_message_size = 1U << 20U;

/// What an audio output holds before a run. It follows the heap's junk, since reading either is the same mistake.
constexpr float unwritten_sample(std::uint8_t heap_junk)
{
  return heap_junk != 0 ? 0.3141593F : 2.718282e-20F;
}

struct PortSpec {
  BufferType type = BufferType::none;
  bool is_input = false;
  bool is_optional = false;
  bool is_trigger = false;
  bool is_latency = false;
  float initial_value = 0;
  std::uint32_t sequence_capacity = 0;
  bool has_other_atom_types = false; ///< An output that may hold something other than a sequence.
  bool is_auto_morph = false;

  bool holds_samples() const { return type == BufferType::audio || type == BufferType::cv; }
  bool holds_events() const { return type == BufferType::sequence || type == BufferType::event; }
};

struct StateProperty {
  std::uint32_t key = 0;
  std::uint32_t type = 0;
  std::string value{};
  std::uint32_t flags = 0; ///< As save() stored it.

  bool operator==(const StateProperty&) const = default;
};

using State = std::vector<StateProperty>;

/// A state in the form in which it can go to another process.
struct SavedState {
  std::vector<std::string> uris{}; ///< What URIDs 1, 2, ... stand for.
  State state{};
};

struct PresetState {
  step::Restore step;
  State state;
};

struct UiSpec {
  std::string uri;
  std::string binary;
  std::string type{}; ///< Its class, such as ui:X11UI.
  std::vector<std::string> required_features{};
  std::vector<std::uint32_t> notified_ports{};
  std::vector<std::string> port_symbols{};
  std::vector<float> minimums{}; ///< By port. Those that are not stated are infinite.
  std::vector<float> maximums{};
};

/// A URI that no plugin can support.
constexpr const char* unknown_extension = "urn:lv2check:no-such-extension";

/// Asks one descriptor's extension_data for one URI.
struct ExtensionQuery {
  std::string subject;
  std::string extension;
  std::uint32_t function_count = 0; ///< How many function pointers the answer starts with.
};

enum class Task : std::uint8_t {
  play,         ///< Finds the plugin, asks the queries, and plays the script.
  list_plugins, ///< Lists the library's descriptors.
  list_uis,     ///< Lists the library's UI descriptors, and asks the queries.
  generate      ///< Has a dynamic manifest write its subjects, and then data for each of `subjects`.
};

enum class LeakSearch : std::uint8_t {
  none,
  once,    ///< Plays the script and checks. What the library lost while it set itself up counts too.
  growing, ///< Plays the script twice and checks. If there are leaks, plays and checks once more.
};

/// What of the first instance goes into the journal.
enum class Capture : std::uint8_t {
  nothing,
  outputs,    ///< The samples of its audio and CV outputs.
  everything, ///< Also those of its audio inputs, and its latency.
  sound       ///< For listening: its outputs, with MIDI, and its latency.
};

/// Sanitizers and valgrind write to this file in the scratch folder, with a dot and the player's id added.
constexpr const char* tool_report_name = "tool-report";

/// How the names of the host's own folders in the scratch folder begin. Each lasts for one script.
constexpr std::string_view state_folder_prefix = "lv2check-files-";

/// In this variable, the keeper tells the runner which parts of the sandbox are in force.
constexpr const char* protections_variable = "LV2CHECK_PROTECTIONS";
constexpr const char* network_namespace_protection = "network-namespace";
constexpr const char* socket_filter_protection = "socket-filter";
constexpr const char* write_protection = "write-confinement";

/// If this variable is set, it names the Xvfb that the keeper is to start for the runner.
constexpr const char* x_server_variable = "LV2CHECK_XVFB";

/// What a `SandboxRefusal` says for anything to do with it.
constexpr const char* network_refusal = "the network";

/// Blocks of one size that an earlier play has found damaged, and that are to be watched exactly on that side.
struct WatchedBlocks {
  std::uint64_t size = 0;
  bool is_at_start = false;

  bool operator==(const WatchedBlocks&) const = default;
};

struct HeapWatch {
  std::vector<WatchedBlocks> blocks{};
  bool records_stacks =
    false; ///< Of where blocks are allocated and freed. Otherwise only the innermost frame is known.
};

/// Bytes for one of the blocks that `seen::MemoryBlock` would list.
struct MemoryPatch {
  std::uint32_t block = 0;
  std::uint64_t offset = 0;
  std::string bytes{};
};

/// Just before a step, the plugin's memory is patched. With no patches, it is recorded.
struct MemoryAccess {
  std::uint32_t step = 0;
  std::vector<MemoryPatch> patches{};
};

enum class Rounding : std::uint8_t { nearest, down, up };

/// What a take or a render needs beside its script.
struct Staging {
  /// If not empty, the samples for each audio input in place of the script's signals. Silence follows them.
  std::vector<std::vector<float>> input{};
  std::uint64_t input_start = 0; ///< The frame since the activation at which those begin.
  float input_gain = 1;
  /// Each gives other numbers from rand(), and another time of day for a plugin that seeds its own noise with that.
  std::uint32_t noise = 0;
  Rounding rounding = Rounding::nearest; ///< The others show how far another compiler could move the sound.
  bool captures_controls = false;        ///< The control outputs, at the end of each run step.
  bool captures_state = false;
  bool measures_cost = false;
  bool watches_clocks = false;
  std::uint32_t instructions_to_count = 0; ///< At most, in the last run step.
  bool goes_on = false;                    ///< The instance stays as it is, and the next job has its further steps.
};

/// Everything the runner needs for a task, so that it reads no Turtle.
struct Job {
  std::string binary;
  std::string bundle_path{};
  std::string plugin_uri{};
  std::vector<PortSpec> ports{};
  bool has_worker = false;
  std::vector<std::string> uris{}; ///< What URIDs 1, 2, ... stand for in the states.
  State default_state{};
  bool repeats_default_state = false; ///< It is left out, as it is that of the runner's last job, and may be large.
  std::vector<PresetState> presets{};
  std::vector<UiSpec> uis{};
  std::uint32_t longest_block = 0; ///< Of all that the script announces.
  Script script{};
  Task task = Task::play;
  std::vector<ExtensionQuery> queries{};
  std::vector<std::string> subjects{};
  std::string generator{}; ///< A dynamic manifest that has to be open for the plugin to exist.
  Capture capture = Capture::nothing;
  std::uint32_t first_captured_step = 0;
  bool measures_time = false;
  bool watches_static_data = false;
  LeakSearch leak_search = LeakSearch::none;
  double seconds_for_threads = 2; ///< How long the plugin's own threads get to come to rest after a call.
  bool shifts_heap = false;       ///< Gives the plugin other addresses, which it might use as a random seed.
  bool is_under_tool = false;     ///< A sanitizer or valgrind is in charge of the heap and of signals.
  bool needs_module_bases = false;
  /// Loading has been seen to start no thread and open no file, so players can share one load.
  bool may_preload = false;
  bool may_resume = false;      ///< The instance may be a copy of one that an earlier job made.
  bool grants_refusals = false; ///< What the sandbox refuses is stood in for, inside it.
  HeapWatch heap_watch{};
  std::optional<MemoryAccess> memory_access{};
  std::optional<Instrumentation> instrumentation{}; ///< In a job with a UI, it is for the library of that.
  Staging staging{};
};

/// The runner's answers on the channel: one `started` for each job, and then `ended`, or `waiting` if the player stays.
struct Notice {
  enum class Kind : std::uint32_t { started = 0x4C563253, ended = 0x4C563245, waiting = 0x4C563257 };

  Kind kind = Kind::started;
  std::int32_t value = 0; ///< The player's process id, and then its wait status.
};
static_assert(sizeof(Notice) == 8, "it is sent as it lies in memory");

} // namespace lv2check
