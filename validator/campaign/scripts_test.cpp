#include "checks/runtime/trial.hpp"
#include "fixtures/support/temporary_folder.hpp"
#include "validator/campaign/examination.hpp"
#include "validator/model/bundle.hpp"
#include "validator/model/vocabularies.hpp"
#include "validator/script/formats/script_json.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/host/uis.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/scenarios/scenarios.hpp"
#include "validator/script/scenarios/ui_scenarios.hpp"
#include "validator/script/script_builder.hpp"
#include "validator/search/mutator.hpp"
#include "validator/search/shrinker.hpp"
#include "validator/search/solver.hpp"
#include "validator/search/ui/moves.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>

namespace lv2check {
namespace {

constexpr const char* more_ports = R"(
  :plugin lv2:port [ a lv2:InputPort , atom:AtomPort ; lv2:index 3 ; lv2:symbol "midi" ;
    atom:bufferType atom:Sequence ; atom:supports midi:MidiEvent , time:Position ] , [ a lv2:InputPort , lv2:ControlPort ; lv2:index 4 ; lv2:symbol "mode" ; lv2:minimum -2.5 ; lv2:maximum 7 ;
    lv2:portProperty lv2:integer , pprops:hasStrictBounds , lv2:connectionOptional
  ] , [ a lv2:InputPort , lv2:CVPort ; lv2:index 5 ; lv2:symbol "pitch" ; lv2:maximum 0.45 ;
    lv2:portProperty lv2:sampleRate , pprops:hasStrictBounds
  ] , [ a lv2:InputPort , lv2:ControlPort ; lv2:index 6 ; lv2:symbol "on" ; lv2:designation lv2:enabled ] ,
  [ a lv2:OutputPort , atom:AtomPort ; lv2:index 7 ; lv2:symbol "notify" ; atom:bufferType atom:Sequence ] ,
  [ a lv2:InputPort , ev:EventPort ; lv2:index 8 ; lv2:symbol "old" ; ev:supportsEvent midi:MidiEvent ] .
  :plugin lv2:extensionData state:interface , opts:interface ; opts:supportedOption bufsz:maxBlockLength ;
    lv2:optionalFeature <http://lv2plug.in/ns/ext/event> ; patch:writable :level , :file , :title ; patch:readable :level ; ui:ui :ui .
  :level rdfs:range atom:Float ; lv2:minimum -0.3 . :file rdfs:range atom:Path . :title rdfs:range atom:String .
  :ui a ui:X11UI ; lv2:binary <ui.so> .
  _:gain a morph:MorphPort ; morph:supportsType lv2:CVPort , lv2:ControlPort . )";

/// Plugins that each bind the host in other ways.
class Scripts : public ::testing::TestWithParam<const char*> {
protected:
  std::string violation(const Script& script) const { return find_violation(plugin, script).value_or(""); }

  testing::TemporaryFolder folder;
  std::unique_ptr<Bundle> bundle =
    load_bundle(folder.make_bundle("p.lv2", "plain", std::string{more_ports} + GetParam()), builtin_ontology());
  const Plugin& plugin = bundle->plugins.at(0);
  Random random{1, "test"};
  Ledger ledger;
  std::vector<std::int64_t> constants{3, 70, 300, -5};
  Mutator mutator{plugin, random, constants, {"take.wav"}};
  Input input = mutator.plain_input();

  /// Each is a few mutations on from the last.
  Script random_script()
  {
    input = mutator.mutated(input.body.size() > 60 ? mutator.plain_input() : input, input);
    return to_script(plugin, input);
  }
};

TEST_P(Scripts, EveryScenarioAndItsReferencesAreLegalAndSurviveBeingStored)
{
  const step::OpenUi opening{std::string{uis_of(plugin).at(0).term().text()}};
  std::vector<Step> gestures;
  for (const Move& move : moves_at({10, 10}, {{}, 1900, 1300})) {
    gestures.insert(gestures.end(), move.begin(), move.end());
    gestures.push_back(random_gesture({0, 0}, random));
  }
  const std::vector<Scenario> ui_scenarios{watching_a_ui(plugin, opening, ledger),
                                           redrawing_a_ui(plugin, opening, 6),
                                           reopening_a_ui(plugin, opening),
                                           handling_ui_windows(plugin, opening, {{}, 1700, 3}, gestures),
                                           {"gestures", using_a_ui(plugin, opening, gestures)}};
  std::vector<Trial> trials;
  for (const std::vector<Scenario>& scenarios :
       {fixed_scenarios(plugin), sweeps(plugin, random, ledger), endurance_scenarios(plugin, 1U << 24U, ledger),
        memory_scenarios(plugin), out_of_range_scenarios(plugin), extension_scenarios(plugin), state_scenarios(plugin),
        unusual_scenarios(plugin), sparing_ui_scenarios(plugin, opening), ui_scenarios}) {
    for (const Scenario& scenario : scenarios) {
      trials.push_back({scenario.name, scenario.script});
    }
  }
  Script tour = ScriptBuilder{plugin, usual_host(plugin, 1024)}
                  .start()
                  .set_all(1)
                  .notes_on()
                  .run(256)
                  .add(step::Save{})
                  .deactivate()
                  .activate()
                  .run(256)
                  .finish();
  tour.steps.resize(open_length(tour));
  for (const Oracle* oracle : oracle::comparing) {
    for (const Scenario& scenario : oracle->scenarios(plugin)) {
      trials.push_back({scenario.name, scenario.script, oracle});
    }
    for (const Scenario& scenario :
         oracle->on_tour != nullptr ? oracle->on_tour(plugin, tour) : std::vector<Scenario>{}) {
      trials.push_back({scenario.name, scenario.script, oracle});
    }
  }

  for (const Trial& trial : trials) {
    const StoredReproducer stored =
      read_reproducers(reproducer_json("p.lv2", plugin, "run/crash", trial.oracle->name, trial.script)).at(0);
    const Trial read = trial_with_method(stored.method, read_script(stored, plugin));
    EXPECT_TRUE(read.script == trial.script && read.oracle == trial.oracle) << stored.json;

    // Each play sounds different, so that an oracle asks for all the references that it has.
    float level = 0;
    const auto play = [&](const Script& script, const Watch& /*watch*/) {
      EXPECT_EQ(violation(script), "") << trial.name;
      level += 1;
      const auto bytes = std::bit_cast<std::array<char, sizeof level>>(level);
      const Moment last{Call::run, Phase::in_call, static_cast<std::uint32_t>(script.steps.size())};
      return Outcome{{{seen::Samples{1}, last, {bytes.begin(), bytes.end()}}}};
    };
    const Examination examination = examine(plugin, trial, play, false);
    for (const Skip& skip : examination.skips.skips()) {
      EXPECT_NE(skip.reason, "a reference is not a script that a host may play") << trial.name;
    }
  }
}

TEST_P(Scripts, RandomScriptsAreLegalAndSurviveBeingStored)
{
  std::set<std::size_t> kinds;
  int solutions = 0;
  for (int round = 0; round < 150; ++round) {
    const Script script = random_script();
    // A feature that a mutation has dropped may rule a step out. The search plays no such script.
    if (script.host.features != usual_host(plugin).features) {
      input = mutator.plain_input();
      continue;
    }
    ASSERT_EQ(violation(script), "") << round;
    ASSERT_EQ(violation(to_script(plugin, input_around(script, random.below(script.steps.size())))), "") << round;
    for (const Input& solution : solve(plugin, input, {{.size = 4}, random.below(3), random.below(300)})) {
      ASSERT_EQ(violation(to_script(plugin, solution)), "") << round;
      ++solutions;
    }
    const std::string json = reproducer_json("p.lv2", plugin, "run/crash", "plain", script);
    ASSERT_TRUE(read_script(read_reproducers(json).at(0), plugin) == script) << json;
    for (const Step& step : script.steps) {
      kinds.insert(step.index());
    }
  }
  EXPECT_GE(kinds.size(), 13U);
  EXPECT_GT(solutions, 150);
}

TEST_P(Scripts, TheSolverPutsTheWantedByteWhereTheComparedOneCameFrom)
{
  input.body.insert(input.body.begin(), step::SendMidi{3, 0, {0xB0, 23, 5}});
  const std::vector<Input> solutions = solve(plugin, input, {{.size = 1}, 23, 74});
  EXPECT_TRUE(std::any_of(solutions.begin(), solutions.end(), [](const Input& solution) {
    return solution.body.front() == Step{step::SendMidi{3, 0, {0xB0, 74, 5}}};
  }));
}

TEST_P(Scripts, OrdinaryScriptsKeepControlsInRange)
{
  for (int round = 0; round < 150; ++round) {
    const Script script = random_script();
    for (const Step& step : script.steps) {
      const auto* set = std::get_if<step::SetControl>(&step);
      ASSERT_TRUE(set == nullptr ||
                  control_range(plugin.ports[set->port], script.host.sample_rate).is_ordinary(set->value));
    }
  }
}

TEST_P(Scripts, ShrinkingTriesOnlyLegalScriptsAndKeepsTheFault)
{
  const auto sets_the_gain = [](const Script& script) {
    return std::any_of(script.steps.begin(), script.steps.end(), [](const Step& step) {
      return std::holds_alternative<step::SetControl>(step) && std::get<step::SetControl>(step).port == 2;
    });
  };
  const auto still_fails = [&](const Script& candidate) {
    EXPECT_EQ(violation(candidate), "");
    return sets_the_gain(candidate);
  };
  int shrunk = 0;
  for (int round = 0; round < 120; ++round) {
    if (const Script script = random_script(); sets_the_gain(script)) {
      EXPECT_EQ(shrink(plugin, script, still_fails, 500, ledger).steps.size(), 3U) << "instantiate, set, cleanup";
      ++shrunk;
    }
  }
  EXPECT_GT(shrunk, 10);
}

TEST_P(Scripts, ShrinkingSoonGivesUpOnAFaultThatNeedsEveryStep)
{
  ScriptBuilder builder{plugin};
  builder.start();
  for (int count = 0; count < 400; ++count) {
    builder.add(step::SetSignal{count % 2 == 0 ? Signal::noise : Signal::silence});
  }
  int tries = 0;
  const auto has_them_all = [&](const Script& candidate) {
    ++tries;
    return std::count_if(candidate.steps.begin(), candidate.steps.end(), is_a<step::SetSignal>) == 400;
  };
  const Script shrunk = shrink(plugin, builder.finish(), has_them_all, 500, ledger);
  EXPECT_LT(tries, 100);
  EXPECT_TRUE(has_them_all(shrunk));
}

TEST_P(Scripts, ASeedFixesTheScript)
{
  const auto script_of = [&](std::uint64_t seed) {
    Random seeded{seed, "test"};
    Mutator own{plugin, seeded, constants, {}};
    Input grown = own.plain_input();
    for (int count = 0; count < 10; ++count) {
      grown = own.mutated(grown, grown);
    }
    return to_script(plugin, grown);
  };
  EXPECT_TRUE(script_of(1) == script_of(1));
  EXPECT_FALSE(script_of(1) == script_of(2));
}

INSTANTIATE_TEST_SUITE_P(
  Hosts, Scripts,
  ::testing::Values(
    ":plugin lv2:optionalFeature log:log , pprops:supportsStrictBounds .",
    ":plugin lv2:requiredFeature bufsz:fixedBlockLength , lv2:inPlaceBroken , pprops:supportsStrictBounds .",
    ":plugin lv2:requiredFeature bufsz:powerOf2BlockLength , state:loadDefaultState ; "
    "lv2:optionalFeature state:threadSafeRestore , work:schedule ; state:state [ :level 1 ] ."),
  [](const auto& test) { return std::to_string(test.index); });

} // namespace
} // namespace lv2check
