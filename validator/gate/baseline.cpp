#include "validator/gate/baseline.hpp"

#include <algorithm>
#include <utility>

namespace lv2check {
namespace {

bool is_subsequence(const std::vector<std::string>& part, const std::vector<std::string>& whole)
{
  auto next = part.begin();
  for (const std::string& name : whole) {
    next += next != part.end() && *next == name ? 1 : 0;
  }
  return next == part.end();
}

/// Some stored baselines name Rust's functions by their hashes, or in mangled form.
bool has_rust_hashes(const Identity& identity)
{
  return std::any_of(identity.path.begin(), identity.path.end(), [](const std::string& name) {
    return name.starts_with("_ZN") ||
           (name.size() == 17 && name[0] == 'h' && name.find_first_not_of("0123456789abcdef", 1) == std::string::npos);
  });
}

} // namespace

bool counts_by_place(const Finding& finding)
{
  return !finding.locations.empty() && !finding.locations.front().fingerprint.empty();
}

Baseline::Baseline(const Report* report)
{
  for (const PlacedFinding& placed : report != nullptr ? all_findings(*report) : std::vector<PlacedFinding>{}) {
    const Identity& identity = placed.finding.identity;
    if (counts_by_place(placed.finding)) {
      for (const Location& location : placed.finding.locations) {
        places_.emplace(location.fingerprint, is_place_taken_.size());
        places_v1_.emplace(location.fingerprint_v1, is_place_taken_.size());
        is_place_taken_.push_back(false);
      }
    } else if (identity.kind.empty()) {
      findings_v1_.insert(identity.fingerprint_v1);
    } else {
      findings_.emplace(identity.kind, OldFinding{&identity, identity.calls, !placed.finding.framework.empty()});
    }
  }
}

bool Baseline::take_place(std::multimap<std::string, std::size_t>& index, const std::string& fingerprint)
{
  for (auto [entry, end] = index.equal_range(fingerprint); entry != end;) {
    const std::size_t place = entry->second;
    entry = index.erase(entry);
    if (!is_place_taken_[place]) {
      is_place_taken_[place] = true;
      return true;
    }
  }
  return false;
}

// One fingerprint outlasts a new wording of ours, and the other a new spelling of the Turtle.
std::vector<bool> Baseline::take_places(const std::vector<Location>& locations)
{
  std::vector<bool> is_known(locations.size());
  for (std::size_t index = 0; index < locations.size(); ++index) {
    is_known[index] = take_place(places_v1_, locations[index].fingerprint_v1);
  }
  for (std::size_t index = 0; index < locations.size(); ++index) {
    is_known[index] = is_known[index] || take_place(places_, locations[index].fingerprint);
  }
  return is_known;
}

Baseline::Likeness Baseline::likeness(const Identity& old, const Identity& now)
{
  if (old.path == now.path) {
    return old.fingerprint_v1 == now.fingerprint_v1 && old.trigger == now.trigger ? Likeness::same_cause
                                                                                  : Likeness::same_path;
  }
  // Even with debug information, a function that ends in a call may leave no frame.
  if (is_subsequence(old.path, now.path) || is_subsequence(now.path, old.path)) {
    return Likeness::inlined;
  }
  return old.is_path_vague || now.is_path_vague || has_rust_hashes(old) ? Likeness::unknown : Likeness::none;
}

// Inlining joins and splits findings, but leaves the number of calls that one script provokes. So where the scripts are
// the same, calls are matched, and otherwise whole findings.
bool Baseline::take_finding(const Finding& finding, Likeness least)
{
  const Identity& now = finding.identity;
  std::vector<OldFinding*> same_trigger;
  OldFinding* other = nullptr;
  std::uint32_t calls = 0;
  std::uint32_t untouched_sites = 0;
  for (auto [entry, end] = findings_.equal_range(now.kind); entry != end; ++entry) {
    OldFinding& old = entry->second;
    const bool is_untouched = old.calls_left == old.identity->calls;
    // With no names to go by, what a framework did excuses nothing of the author's.
    const bool is_others = old.is_frameworks && finding.framework.empty() &&
                           (now.path != old.identity->path || (now.path.empty() && !finding.stack.empty()));
    if (old.calls_left == 0 || is_others || likeness(*old.identity, now) > least) {
      continue;
    }
    if (old.identity->trigger == now.trigger) {
      same_trigger.push_back(&old);
      calls += old.calls_left;
      untouched_sites += is_untouched ? old.identity->sites : 0;
    } else if (is_untouched && other == nullptr) {
      other = &old;
    }
  }

  // More calls from the same places are the same slip in a longer loop.
  if (calls >= now.calls || untouched_sites >= now.sites) {
    std::uint32_t wanted = now.calls;
    for (OldFinding* old : same_trigger) {
      const std::uint32_t taken = std::min(wanted, old->calls_left);
      old->calls_left -= taken;
      wanted -= taken;
    }
    return true;
  }
  if (other != nullptr) {
    other->calls_left = 0;
  }
  return other != nullptr;
}

Baseline::Matches Baseline::take(std::vector<Finding*> findings)
{
  Matches matches;
  const auto take_those = [&](auto is_known) {
    std::erase_if(findings,
                  [&](Finding* finding) { return is_known(*finding) && (matches.known.push_back(finding), true); });
  };

  // What was one finding in version 1 may be several now.
  std::set<std::pair<std::string, std::string>> known_causes;
  take_those([&](const Finding& finding) {
    const Identity& now = finding.identity;
    const std::pair cause{now.fingerprint_v1, now.cause_v1};
    return known_causes.contains(cause) ||
           (!findings_v1_.extract(now.fingerprint_v1).empty() && known_causes.insert(cause).second);
  });

  for (const Finding* finding : findings) {
    for (auto [old, end] = findings_.equal_range(finding->identity.kind); old != end; ++old) {
      matches.went_by_counts =
        matches.went_by_counts || finding->identity.is_path_vague || old->second.identity->is_path_vague;
    }
  }
  std::stable_sort(findings.begin(), findings.end(), [](const Finding* left, const Finding* right) {
    return std::pair{!left->framework.empty(), left->identity.calls} >
           std::pair{!right->framework.empty(), right->identity.calls};
  });
  for (const Likeness least : {Likeness::same_cause, Likeness::same_path, Likeness::inlined, Likeness::unknown}) {
    take_those([&](const Finding& finding) { return take_finding(finding, least); });
  }
  return matches;
}

} // namespace lv2check
