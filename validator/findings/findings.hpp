#pragma once

#include "validator/base/source.hpp"
#include "validator/findings/finding.hpp"

#include <fmt/core.h>

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace lv2check {

struct Comparison;
struct Picture;

struct StrayAccess {
  std::uint64_t block = 0; ///< Tells apart the places that allocate blocks.
  bool is_write = false;
  bool is_late = false; ///< Only the damage was found, so the stack is that of the allocation.
  bool is_far = false;  ///< On an ordinary heap, it may as well crash.
};

/// A finding as a rule states it, before those with one cause are merged.
struct Draft {
  const Rule* rule;
  Finding finding;
  Place place;
  std::string cause;
  std::string remark{};
  std::optional<std::uint32_t> step{}; ///< For a run-time finding, the step of the script that showed it.

  bool needs_comparison = false; ///< It comes of comparing or measuring, not of the script alone.

  bool needs_memory_checker = false; ///< A crash that was seen under one, which lays the heap out in its own way.
  bool wants_sanitizer = false;      ///< A build with AddressSanitizer would tell more.

  /// For a finding with a stack: the call, and the way through the plugin. It tells causes apart in place of `cause`.
  std::string path{};
  std::string call{};
  std::string site{}; ///< The very place of a crash or a stray access. Two of them may yet prove to be one fault.
  std::optional<StrayAccess> stray{};       ///< For what the guarded heap has caught.
  std::optional<Severity> severity_v1{};    ///< If it was another in the fingerprints of version 1.
  std::shared_ptr<Comparison> comparison{}; ///< For a finding about sound.
  std::shared_ptr<const Picture> picture{}; ///< For one in a UI.

  /// Equal for two sights of the same fault.
  std::pair<const Rule*, std::string_view> key() const { return {rule, path.empty() ? cause : path}; }
  bool has(Trait trait) const { return rule->traits.has(trait); }
  bool is_error() const { return finding.severity == Severity::error; }

  /// Drafts of one rule merge when their causes are equal. Unless this is called, the cause is the message's format.
  ///
  /// Fingerprints of version 1 hold the cause, so a message that is reworded passes its first format here.
  Draft& caused_by(std::string_view key);
  /// Makes it a finding of its own, which a baseline tells from those with another detail.
  Draft& about(std::string_view detail);
  Draft& labelled(std::string text);
  Draft& advising(std::string text);
  Draft& lowered_to(Severity severity);
};

/// What findings are about.
struct Subject {
  std::string name{}; ///< A plugin's URI, or the name of a bundle's folder.
  std::string folder{};
  std::function<std::string(Place)> port_at{}; ///< The symbol of the port that is described there, or "".
};

/// Collects what the rules find about one plugin or bundle.
class Findings {
public:
  template<class... Args>
  Draft& add(const Rule& rule, Place place, fmt::format_string<Args...> format, Args&&... args)
  {
    return add_formatted(rule, place, format, fmt::make_format_args(args...));
  }

  void add(Draft draft) { drafts_.push_back(std::move(draft)); }

  /// Lists a check that does not apply, or that the user did not ask for.
  void skip(std::string check, std::string reason);
  void skip(Skip entry);
  /// One script has shown that this is not so, whatever others seem to show.
  void refute(const Skip& entry);

  /// Lists a check that should have been made and could not be, which leaves a plugin incomplete.
  void give_up(std::string check, std::string reason);
  /// The same where the plugin is the cause, and not lv2check or the machine. That fails --strict.
  void give_up_on_plugin(std::string check, std::string reason);
  void add_skips_of(const Findings& other);
  bool is_incomplete() const { return is_incomplete_; }

  const std::deque<Draft>& drafts() const { return drafts_; }
  std::deque<Draft>& drafts() { return drafts_; }
  const std::vector<Skip>& skips() const { return skips_; }

  /// One finding for each cause, sorted for reading, and otherwise in the order they were added.
  std::vector<Finding> merged(const Subject& subject = {}) const;

private:
  Draft& add_formatted(const Rule& rule, Place place, fmt::string_view format, fmt::format_args args);

  std::deque<Draft> drafts_;
  std::vector<Skip> skips_;
  std::vector<Skip> refuted_;
  bool is_incomplete_ = false;
};

} // namespace lv2check
