#include "validator/engine/replay.hpp"

#include "validator/base/failure.hpp"
#include "validator/engine/advice.hpp"
#include "validator/engine/reduction.hpp"
#include "validator/engine/stored_trials.hpp"

#include <chrono>

namespace lv2check {
namespace {

constexpr int attempts_if_intermittent = 30;

void play_again(const StoredReproducer& stored, const BundleWork& owner, PluginWork& work, Subjects& subjects)
{
  StoredTrial replay{stored, subjects};
  if (replay.is_ruled_out()) {
    work.findings.skip(stored.rule, StoredTrial::why_ruled_out);
    return;
  }
  for (int attempt = 0; attempt < (stored.is_intermittent ? attempts_if_intermittent : 1); ++attempt) {
    const Examination examination = replay.lab().examine(replay.trial());
    // Another fault that ends the script early leaves open whether this one is fixed, and so counts too.
    const Draft* same = replay.find_in(examination);
    if (const Draft* match = same != nullptr ? same : examination.fatal_fault()) {
      work.findings.add(with_reproducer(replay.lab(), {*match, replay.trial()}, owner.target.path));
      return;
    }
    work.findings.add_skips_of(examination.findings);
    if (examination.outcome.has_any<seen::Refusal>() && !replay.trial().script.host.withholds_features) {
      throw Failure{"cannot run <{}>: instantiate() returns NULL", work.plugin->uri};
    }
  }
}

} // namespace

Report replay(const ReplayOptions& options)
{
  const auto start = std::chrono::steady_clock::now();
  Subjects subjects{options};
  Work unplaced;
  for (const StoredReproducer& stored : select_reproducers(options)) {
    unplaced.attempt("replay", [&] {
      const std::pair<BundleWork*, PluginWork*> subject = subjects.find(stored);
      subject.second->attempt("replay", [&] { play_again(stored, *subject.first, *subject.second, subjects); });
    });
  }
  Report report{.level = "normal", .is_strict = true, .fails_on_notes = true, .failures = unplaced.failures};
  for (BundleWork& bundle : subjects.bundles()) {
    for (PluginWork& work : bundle.plugins) {
      fit_advice(*bundle.bundle, work.plugin->binary, work.findings);
    }
    add_to_report(bundle, report);
  }
  settle_statuses(report);
  report.seconds = std::chrono::duration<double>{std::chrono::steady_clock::now() - start}.count();
  return report;
}

} // namespace lv2check
