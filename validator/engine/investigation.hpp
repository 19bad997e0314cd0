#pragma once

#include "validator/engine/lab.hpp"

#include <cstdint>
#include <set>

namespace lv2check {

/// Plays one plugin's trials. It confirms and shrinks each new fault, and steers later trials around the known ones.
class Investigation {
public:
  /// `bundle_path` is what reproducers call the bundle.
  Investigation(Lab& lab, std::string bundle_path, int shrinking_tries, Findings& findings);

  /// Returns whether the trial showed anything new.
  bool play(Trial trial);

  /// The trials from here on have input that few hosts send. Their calls get this share of the timeout.
  void begin_unusual_input(double timeout_share);

  /// Adds what was found to the findings.
  void conclude();

  /// Nothing more is played once the plugin has refused to start, or has run into a limit.
  bool is_stopped() const { return is_stopped_; }

  /// The calls of run() so far, in trials that were played to their end.
  std::uint64_t runs() const { return runs_; }

private:
  void list_as_unplayed(const Trial& trial);
  void take(const Trial& trial, const Examination& examination);
  void investigate(const Trial& trial, const Examination& examination, const Draft& draft);

  Lab& lab_;
  const Plugin& plugin_;
  std::string bundle_path_;
  int shrinking_tries_;
  Findings& findings_;
  std::vector<Draft> found_;
  std::set<std::pair<std::string, std::string>> causes_;
  std::set<std::pair<std::uint32_t, std::uint32_t>> behaviours_;
  std::vector<Step> fatal_settings_;
  std::uint64_t runs_ = 0;
  double timeout_share_ = 1;
  int unplayed_count_ = 0;
  bool has_instantiated_ = false;
  bool needs_optional_ports_ = false; ///< Leaving them out has ended a script, and would hide what comes after.
  bool is_unusual_ = false;
  bool is_stopped_ = false;
  bool stopped_by_unusual_input_ = false;
};

} // namespace lv2check
