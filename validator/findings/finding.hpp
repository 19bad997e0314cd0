#pragma once

#include "validator/base/stack.hpp"
#include "validator/findings/rule.hpp"

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

/// A source line, or a window on a long one, cut where the marked part starts and ends.
struct Excerpt {
  std::string before;
  std::string marked;
  std::string after;
};

struct Location {
  std::string file; ///< Relative to the bundle.
  std::uint32_t line = 0;
  std::uint32_t column = 0;
  Excerpt excerpt{};
  std::string label{};       ///< A remark on the marked part. For a further location, what is wrong there.
  std::string port{};        ///< The symbol of the port whose description it is in.
  std::string fingerprint{}; ///< Only for a finding in the data, whose every place counts by itself.
  std::string fingerprint_v1{};
};

struct Reproducer {
  std::string summary;     ///< The calls in one line, for people.
  std::string json;        ///< The versioned document that describes them in full.
  std::string c_program{}; ///< Only for a site. It is not stored.
};

/// Something that hosts may do, and only some do.
enum class Habit { in_place, empty_blocks, activate_before_connect, moves_buffers };

constexpr std::string_view name_of(Habit value)
{
  switch (value) {
  case Habit::in_place: return "in-place";
  case Habit::empty_blocks: return "empty-blocks";
  case Habit::activate_before_connect: return "activate-before-connect";
  case Habit::moves_buffers: return "moves-buffers";
  }
  return {};
}

/// Why a finding does not count.
struct Suppression {
  enum class By { rule, entry, baseline, framework };

  By by = By::entry;
  std::string reason{};
};

constexpr std::string_view name_of(Suppression::By value)
{
  switch (value) {
  case Suppression::By::rule: return "rule";
  case Suppression::By::entry: return "suppression";
  case Suppression::By::baseline: return "baseline";
  case Suppression::By::framework: return "framework";
  }
  return {};
}

/// What a baseline knows a finding by. None of it depends on our wording, or on addresses.
struct Identity {
  std::string kind{};              ///< A hash of the rule, its severity, the subject and the call. Empty in version 1.
  std::vector<std::string> path{}; ///< Those of the plugin's functions that have names, innermost first.
  bool is_path_vague = false;      ///< With no debug information, inlining and stripping take names away.
  std::string trigger{};           ///< A hash of the reproducer's calls.
  std::uint32_t calls = 1;         ///< How often the slip is made in one audio call of those,
  std::uint32_t sites = 1;         ///< and from how many places in the code.
  std::string fingerprint_v1{};
  std::string cause_v1{}; ///< Findings that share this were one in version 1. It is not stored.
  std::string detail{};   ///< What exactly is wrong, where a rule has no stack to tell that: the property that is lost.
  std::vector<double> levels{}; ///< For a change of sound, in dB. A baseline excuses it only while they stay the same.
  /// For a change between releases, what baselines with no levels knew it by: the peak of the difference in a session.
  /// It is not stored.
  std::optional<double> session_peak{};
};

/// A short piece of sound, in 8 bits.
struct Clip {
  float peak = 0; ///< What 127 stands for.
  std::vector<std::int8_t> samples{};
};

/// A render, to be listened to.
struct Recording {
  std::string label; ///< What sets it apart, as in "at 96 kHz".
  float peak = 0;    ///< What its largest value stands for.
  std::string flac{};
};

/// How an output differs from what it should be.
struct SoundDifference {
  std::string port;
  std::uint32_t sample_rate = 0;
  std::optional<double> decibels{}; ///< Its peak, against full scale. Empty if only one side is finite.
  std::uint64_t start = 0;          ///< The first frame that differs, of those that were compared.
  Clip expected{};                  ///< From just before the start.
  Clip difference{};                ///< What has to be added to that to get the output.
  std::vector<Recording> renders{}; ///< The output, and then what it was held against.
};

/// A part of an instance's memory through which a fault gets into the sound.
struct Carrier {
  std::string name{};   ///< As in "Filter::last". Empty without debug information.
  std::string within{}; ///< The way to it from its block, if that tells more.
  std::string file{};   ///< Where it is declared.
  std::uint32_t line = 0;
  std::uint64_t offset = 0; ///< In its heap block, or its address in the library if it is in none.
  std::uint64_t size = 0;
  std::uint64_t block_size = 0;
  Stack allocation_stack{};
};

/// What a stray access was reported as before the guarded heap could catch it.
constexpr std::string_view crash_rule_id = "run/crash";

/// How often a script failed, in fresh processes.
struct Recurrence {
  std::uint32_t failed = 0;
  std::uint32_t played = 0;
};

struct Finding {
  std::string rule;
  Severity severity = Severity::error;
  std::string message;
  std::string help;
  std::vector<Location> locations{}; ///< Every place with the same cause. The message is about the first.
  Stack stack{};
  std::string output{}; ///< The end of what the plugin printed or logged, where that may explain the finding.
  std::optional<Reproducer> reproducer{};
  bool is_intermittent = false;   ///< It did not recur every time that its script was played.
  std::vector<Habit> habits{};    ///< Those that its reproducer needs.
  bool needs_only_habits = false; ///< Any host that has those can run into it.
  bool prevents_loading = false;
  std::string fingerprint{};
  Stack allocation_stack{}; ///< For a fault at a heap block, where that came from and where it went.
  Stack release_stack{};
  Identity identity{};
  std::optional<Suppression> suppression{};
  std::string framework{}; ///< Its name, if the fault is a framework's and not the author's.
  std::optional<SoundDifference> sound{};
  std::vector<Carrier> carriers{};
  std::optional<Recurrence> recurrence{}; ///< For an intermittent one.
  std::string
    former_rule{};       ///< Earlier releases may have reported it under this rule, and what they stored still applies.
  std::string picture{}; ///< A PNG of the UI before the fault, with the gestures marked.
};

/// The author's own come before a framework's, and within each the worst first.
inline bool is_read_before(const Finding& left, const Finding& right)
{
  return left.framework.empty() != right.framework.empty() ? left.framework.empty() : left.severity > right.severity;
}

/// A check that was not made.
struct Skip {
  std::string check;
  std::string reason;
  std::string limit{};           ///< The row of the budgets, if it was one of those that bit.
  bool is_minor = false;         ///< Most real plugins have this one, and lose little.
  bool is_plugins_doing = false; ///< It leaves the plugin incomplete, and the plugin is the cause.

  bool operator==(const Skip&) const = default;
};

} // namespace lv2check
