#include "fixtures/support/temporary_folder.hpp"
#include "validator/campaign/triage.hpp"
#include "validator/model/bundle.hpp"
#include "validator/model/vocabularies.hpp"
#include "validator/script/script_builder.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <optional>

namespace lv2check {
namespace {

/// Plays nothing. A function says what ends each script, if anything does.
class FakeExecutor final : public Executor {
public:
  Outcome play(const Script& script, const Watch& /*watch*/, Purpose purpose) override
  {
    ++plays[purpose];
    const auto run = std::find_if(script.steps.rbegin(), script.steps.rend(), is_a<step::Run>);
    const std::optional<Fact> fact = run != script.steps.rend() ? ending(script, purpose) : std::nullopt;
    if (!fact) {
      return {};
    }
    const Moment moment{Call::run, Phase::in_call, static_cast<std::uint32_t>(script.steps.rend() - run - 1)};
    return {{{*fact, moment, "SIGSEGV"}}, "", moment};
  }

  std::function<std::optional<Fact>(const Script&, Purpose)> ending;
  std::map<Purpose, int> plays;
};

std::optional<Fact> crash_if(bool condition)
{
  return condition ? std::optional<Fact>{seen::Crash{}} : std::nullopt;
}

class Triaging : public ::testing::Test {
protected:
  Verdict verdict_at(std::uint32_t rate = 48000, bool has_threads = false)
  {
    HostSetup host = usual_host(plugin);
    host.sample_rate = rate;
    host.heap = HeapLayout::guarded_end;
    const Script script =
      ScriptBuilder{plugin, host}.start().feed(Signal::noise).run(256, 4).set_all(1).run(256, 4).finish();
    const Suspect suspect = examine(plugin, {"a trial", script}, executor, Purpose::hunt).suspects.at(0);
    return triage(
      suspect, {.plugin = plugin, .executor = executor, .ledger = ledger, .skips = skips, .has_threads = has_threads});
  }

  testing::TemporaryFolder folder;
  std::unique_ptr<Bundle> bundle = load_bundle(folder.make_bundle("p.lv2"), builtin_ontology());
  const Plugin& plugin = bundle->plugins.at(0);
  FakeExecutor executor;
  Ledger ledger;
  Findings skips;
};

TEST_F(Triaging, ASteadyCrashIsShrunkAndConfirmedOnTheOrdinaryHeap)
{
  executor.ending = [](const Script& script, Purpose) {
    return crash_if(std::any_of(script.steps.begin(), script.steps.end(), is_a<step::SetControl>));
  };
  const Script proof = std::get<Confirmed>(verdict_at()).proof.trial.script;
  EXPECT_EQ(std::count_if(proof.steps.begin(), proof.steps.end(), is_a<step::SetSignal>), 0);
  EXPECT_EQ(count_runs(proof), 1U);
  EXPECT_EQ(proof.host.heap, HeapLayout::ordinary);
  EXPECT_GT(executor.plays[Purpose::confirm], 0);
}

TEST_F(Triaging, WhatOnlyTheHuntSeesIsGone)
{
  executor.ending = [](const Script&, Purpose purpose) { return crash_if(purpose == Purpose::hunt); };
  EXPECT_GE(std::get<Gone>(verdict_at()).plays, budget::steady_plays.amount);
}

TEST_F(Triaging, ARareCrashIsIntermittentWithItsRate)
{
  executor.ending = [count = 0](const Script&, Purpose) mutable { return crash_if(count++ % 20 == 0); };
  const Recurrence recurrence = std::get<Intermittent>(verdict_at()).recurrence;
  EXPECT_NEAR(static_cast<double>(recurrence.played) / recurrence.failed, 20, 2);
}

TEST_F(Triaging, WithThreadsOneSuccessInADozenIsEnoughToBeIntermittent)
{
  executor.ending = [count = 0](const Script&, Purpose) mutable { return crash_if(++count % 12 != 0); };
  EXPECT_TRUE(std::holds_alternative<Intermittent>(verdict_at(48000, true)));
}

TEST_F(Triaging, AFaultIsGivenAtTheMostOrdinaryRateThatHasIt)
{
  executor.ending = [](const Script& script, Purpose) { return crash_if(script.host.sample_rate < 48000); };
  EXPECT_EQ(std::get<Confirmed>(verdict_at(8000)).proof.trial.script.host.sample_rate, 44100U);
}

TEST_F(Triaging, ACallThatReturnsWithinTheWholeTimeoutIsOnlySlow)
{
  executor.ending = [](const Script&, Purpose purpose) {
    return purpose != Purpose::confirm ? std::optional<Fact>{seen::Hang{1}} : std::nullopt;
  };
  EXPECT_TRUE(std::holds_alternative<OnlySlow>(verdict_at()));
}

TEST_F(Triaging, ACallThatOnlyOnceOutlastedTheShortTimeoutIsNotSoughtAgain)
{
  executor.ending = [](const Script&, Purpose purpose) {
    return purpose == Purpose::hunt ? std::optional<Fact>{seen::Hang{1}} : std::nullopt;
  };
  EXPECT_TRUE(std::holds_alternative<OnlySlow>(verdict_at()));
  EXPECT_LE(executor.plays[Purpose::confirm], 2);
}

TEST_F(Triaging, AHangWaitsForTheWholeTimeoutOnlyOnce)
{
  executor.ending = [](const Script&, Purpose) { return std::optional<Fact>{seen::Hang{10}}; };
  EXPECT_TRUE(std::holds_alternative<Confirmed>(verdict_at()));
  EXPECT_EQ(executor.plays[Purpose::confirm], 1);
}

} // namespace
} // namespace lv2check
