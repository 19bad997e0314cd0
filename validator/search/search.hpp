#pragma once

#include "validator/budgets/ledger.hpp"
#include "validator/script/situation.hpp"
#include "validator/search/bisection.hpp"
#include "validator/search/corpus.hpp"
#include "validator/search/coverage.hpp"
#include "validator/search/mutator.hpp"
#include "validator/search/work.hpp"

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <unordered_set>
#include <vector>

namespace lv2check {

/// A script to play, and the comparisons to watch in it.
struct Candidate {
  Script script;
  std::vector<Probe> probes{};
};

/// Chooses scripts by what earlier ones have reached. It plays none itself, and reads no clock.
class Search {
public:
  Search(const Plugin& plugin, std::shared_ptr<const CodeMap> map, std::uint64_t library_code, Random& random,
         std::vector<std::string> samples);

  const Coverage& coverage() const { return coverage_; }
  const WorkMeter& meter() const { return meter_; }
  Mutator& mutator() { return mutator_; }

  /// For every script that was played with breakpoints, whoever chose it. If not `may_build_on_it`, only its coverage
  /// counts.
  void learn(const Script& script, const Outcome& outcome, bool may_build_on_it);

  /// For a play that only repeats another. A breakpoint strikes once, so what it reached has to be counted.
  void note_reached(const Outcome& outcome) { coverage_.take(outcome); }

  /// The comparisons to watch in a script from an earlier run, so that one which only came closer is kept again.
  std::vector<Probe> recall() { return coverage_.choose_probes(CodeMap::none); }

  /// A legal script. With `has_time_to_spare`, some have thousands of short blocks.
  Candidate next(bool has_time_to_spare);

  /// From now on its scripts are guesses, of which none is kept for another run. Returns false if there are none.
  bool begin_guessing();

  /// The work of its own scripts in all, and since one of them last got further.
  std::uint64_t work() const { return work_; }
  std::uint64_t work_without_progress() const { return work_ - work_at_progress_; }

  /// How many scripts have reached new code.
  std::size_t discoveries() const { return discoveries_; }

  /// The inputs that have got further than all before them.
  std::vector<Script> corpus() const;
  /// Those that were among them, until smaller ones got as far.
  std::vector<Script> replaced_scripts() const;

  /// Those of them that reached new code, with the latest first.
  std::vector<Script> discovering_scripts() const;

  /// Those that reached new code, one after the other on one instance, in as many short scripts as `work` pays for.
  /// There is at least one.
  std::vector<Script> tours(std::uint64_t work, Ledger& ledger) const;

  /// The settings of those that reached new code, with the fewest first.
  std::vector<Situation> situations() const;

private:
  struct Lead {
    Input input;
    std::uint32_t probe = CodeMap::none; ///< The comparison that it is to turn.
  };

  void keep(Corpus::Entry entry);
  void keep_what_got_further(const Script& script, Input input, const Feedback& feedback);
  void follow_comparisons(const Input& input, const Feedback& feedback);
  void consider_bisection(const Input& input, const Probe& probe);
  void follow(std::vector<Input> inputs, std::uint32_t probe);
  void conclude_experiment(const Feedback& feedback, const Outcome& outcome);
  void abandon_experiment();
  std::span<const Corpus::Entry> entries_without_guesses() const;
  std::optional<Candidate> next_experiment();
  Input mutated_input(bool has_time_to_spare);
  std::vector<const Input*> discovering_inputs() const;
  Lead take_lead();
  std::size_t times_followed(const Lead& lead) const;

  const Plugin& plugin_;
  Random& random_;
  Coverage coverage_;
  WorkMeter meter_;
  Mutator mutator_;
  Corpus corpus_{random_};
  std::optional<std::size_t> entries_before_guessing_;
  std::deque<Input> counting_inputs_;                 ///< The latest that took a counter higher.
  std::vector<Bisection> bisections_;                 ///< The last is under way.
  std::map<std::uint32_t, int> unexplained_operands_; ///< How many each comparison has had that were not in the input.
  std::optional<Corpus::Trim> trim_;                  ///< That is being played.
  bool is_bisecting_ = false;                         ///< The same.
  std::deque<Lead> leads_;                            ///< The latest at the back.
  std::map<std::uint32_t, std::size_t> leads_followed_; ///< By their comparison.
  std::unordered_set<std::size_t> tried_;
  std::uint32_t last_lead_ = CodeMap::none; ///< What the script that is being played goes by.
  std::size_t discoveries_ = 0;
  std::uint64_t work_ = 0;
  std::uint64_t work_at_progress_ = 0;
  bool is_calibrated_ = false;
  bool has_begun_ = false;
};

} // namespace lv2check
