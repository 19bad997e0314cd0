#pragma once

#include "validator/findings/report.hpp"

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace lv2check {

/// Whether each place of a finding counts by itself, as those in the data do.
bool counts_by_place(const Finding& finding);

/// The findings of an earlier report. Each excuses as much as it was, so that a second fault of the same look is new.
class Baseline {
public:
  /// With no report, it excuses nothing.
  explicit Baseline(const Report* report);

  /// For each place of one finding, whether it is known.
  std::vector<bool> take_places(const std::vector<Location>& locations);

  struct Matches {
    std::vector<Finding*> known{};
    bool went_by_counts = false; ///< Names were missing, so which finding is which is a guess.
  };

  /// For all of one subject's findings that do not count by place.
  Matches take(std::vector<Finding*> findings);

private:
  struct OldFinding {
    const Identity* identity;
    std::uint32_t calls_left;
    bool is_frameworks;
  };

  /// How alike two findings of one kind are, best first.
  enum class Likeness { same_cause, same_path, inlined, unknown, none };

  static Likeness likeness(const Identity& old, const Identity& now);
  bool take_finding(const Finding& finding, Likeness least);
  bool take_place(std::multimap<std::string, std::size_t>& index, const std::string& fingerprint);

  std::multimap<std::string, OldFinding> findings_; ///< By kind.
  std::multiset<std::string> findings_v1_;
  // Each old place is listed under both of its fingerprints.
  std::multimap<std::string, std::size_t> places_;
  std::multimap<std::string, std::size_t> places_v1_;
  std::vector<bool> is_place_taken_;
};

} // namespace lv2check
