#include "validator/search/search.hpp"

#include "validator/base/containers.hpp"
#include "validator/protocol/wire.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/search/solver.hpp"
#include "validator/search/tours.hpp"

#include <algorithm>
#include <iterator>
#include <span>
#include <utility>

namespace lv2check {
namespace {

constexpr std::size_t pieces_of_one_script = 24;
constexpr std::size_t most_leads = 160;
constexpr std::size_t leads_of_one_script = 40;
constexpr std::size_t operands_of_one_comparison = 3;
constexpr std::size_t most_counting_inputs = 16;
constexpr std::size_t most_steps_for_a_counter = 400;

/// What leads go by that come of a counter, and of no comparison. Once repeating has raised it, they come first.
constexpr std::uint32_t counter_lead = CodeMap::none - 1;
constexpr std::uint32_t climbing_lead = CodeMap::none - 2;

std::vector<std::uint32_t> places_reached(const Feedback& feedback, std::optional<std::uint32_t> step = std::nullopt)
{
  std::vector<std::uint32_t> places;
  for (const ReachedBlock& block : feedback.blocks) {
    if (block.step == step.value_or(block.step)) {
      places.push_back(block.place);
    }
  }
  return places;
}

} // namespace

Search::Search(const Plugin& plugin, std::shared_ptr<const CodeMap> map, std::uint64_t library_code, Random& random,
               std::vector<std::string> samples)
  : plugin_{plugin}, random_{random}, coverage_{std::move(map)}, meter_{plugin, library_code}, mutator_{
                                                                                                 plugin, random,
                                                                                                 coverage_.constants(),
                                                                                                 std::move(samples)}
{
  keep({mutator_.plain_input()});
}

void Search::keep(Corpus::Entry entry)
{
  make_searchable(entry.input.host);
  // Its new comparisons have not been watched yet.
  follow({entry.input}, CodeMap::none);
  corpus_.add(std::move(entry));
}

void Search::follow(std::vector<Input> inputs, std::uint32_t probe)
{
  for (; !inputs.empty(); inputs.pop_back()) {
    leads_.push_back({std::move(inputs.back()), probe});
  }
  while (leads_.size() > most_leads) {
    leads_.erase(std::max_element(leads_.begin(), leads_.end(), [&](const Lead& left, const Lead& right) {
      return times_followed(left) < times_followed(right);
    }));
  }
}

std::size_t Search::times_followed(const Lead& lead) const
{
  const auto count = leads_followed_.find(lead.probe);
  return count != leads_followed_.end() ? count->second : 0;
}

/// A comparison that has new operands in every script must not crowd out one that has just been reached.
Search::Lead Search::take_lead()
{
  const auto best = std::min_element(leads_.rbegin(), leads_.rend(), [&](const Lead& left, const Lead& right) {
    return times_followed(left) < times_followed(right);
  });
  Lead lead = std::move(*best);
  leads_.erase(std::next(best).base());
  if (lead.probe != CodeMap::none && lead.probe != climbing_lead) {
    ++leads_followed_[lead.probe];
  }
  return lead;
}

void Search::learn(const Script& script, const Outcome& outcome, bool may_build_on_it)
{
  const Feedback feedback = coverage_.take(outcome);
  mutator_.values().learn(outcome);
  if (!is_calibrated_ && coverage_.audio_instructions() > 0) {
    meter_.calibrate(coverage_, outcome);
    is_calibrated_ = true;
  }
  if (coverage_.runs_other_library()) {
    meter_.count_libraries();
  }
  work_ += has_begun_ ? meter_.cost_of(script, outcome) : 0;
  discoveries_ += feedback.steps.empty() ? 0U : 1U;
  if (!feedback.steps.empty() || feedback.has_new_outcome) {
    work_at_progress_ = work_;
  }
  const bool was_bisecting = is_bisecting_;
  conclude_experiment(feedback, outcome);
  if (!outcome.is_whole() || !may_build_on_it) {
    return;
  }
  Input input = input_of(script);
  if (!was_bisecting) {
    follow_comparisons(input, feedback);
  }
  keep_what_got_further(script, std::move(input), feedback);
}

void Search::follow_comparisons(const Input& input, const Feedback& feedback)
{
  const bool has_objects = std::any_of(input.body.begin(), input.body.end(),
                                       [](const Step& step) { return message_in<message::Object>(step) != nullptr; });
  const std::span uris = std::span{mutator_.values().uris()}.first(has_objects ? mutator_.values().uris().size() : 0);
  std::map<std::uint32_t, std::size_t> counts;
  std::size_t leads = 0;
  for (auto operands = feedback.new_operands.rbegin();
       operands != feedback.new_operands.rend() && leads < leads_of_one_script; ++operands) {
    const Probe& probe = operands->probe;
    if (++counts[probe.offset] > operands_of_one_comparison) {
      continue;
    }
    std::vector<Input> solutions = solve(plugin_, input, *operands, uris);
    if (solutions.empty()) {
      consider_bisection(input, probe);
    }
    solutions.resize(std::min(solutions.size(), leads_of_one_script / 3));
    leads += solutions.size();
    follow(std::move(solutions), probe.offset);
  }
  for (const Operands& operands : feedback.closer) {
    if (operands.probe.kind == Probe::Kind::integer) {
      follow(lengthened(input), operands.probe.offset);
    }
  }
}

/// Reals come first, as most formulas give one. An integer that has never moved may follow from nothing at all.
void Search::consider_bisection(const Input& input, const Probe& probe)
{
  const bool is_real = probe.kind == Probe::Kind::real;
  const bool may_follow_from_a_knob =
    is_real || (probe.kind == Probe::Kind::integer && probe.size >= 4 && probe.right.kind == Operand::Kind::constant);
  if (may_follow_from_a_knob && !entries_before_guessing_ &&
      ++unexplained_operands_[probe.offset] == (is_real ? 1 : 2)) {
    const auto place = is_real && !bisections_.empty() ? bisections_.end() - 1 : bisections_.begin();
    bisections_.emplace(place, plugin_, input, probe, random_);
  }
}

void Search::keep_what_got_further(const Script& script, Input input, const Feedback& feedback)
{
  const bool is_brief = is_short(input);
  if (!is_brief) {
    for (const std::uint32_t step :
         std::span{feedback.steps}.first(std::min(feedback.steps.size(), pieces_of_one_script))) {
      const Input piece = input_around(script, step);
      keep({piece, true, places_reached(feedback, step)});
      // Nothing tells which piece has raised it, and each has to outdo the whole.
      if (feedback.has_higher_count) {
        follow(repeated(repeated(piece).front()), counter_lead);
      }
    }
  }
  if (feedback.has_higher_count && has_begun_ && input.body.size() <= most_steps_for_a_counter) {
    const bool is_climbing = last_lead_ == counter_lead || last_lead_ == climbing_lead;
    work_at_progress_ = is_climbing ? work_ : work_at_progress_;
    follow(repeated(input), is_climbing ? climbing_lead : counter_lead);
    counting_inputs_.push_front(input);
    counting_inputs_.resize(std::min(counting_inputs_.size(), most_counting_inputs));
  }
  if ((is_brief || has_begun_) &&
      (!feedback.steps.empty() || feedback.has_new_outcome || (is_brief && !feedback.closer.empty()))) {
    keep({std::move(input), !feedback.steps.empty(), places_reached(feedback)});
  }
}

void Search::conclude_experiment(const Feedback& feedback, const Outcome& outcome)
{
  if (std::exchange(is_bisecting_, false)) {
    const auto found = feedback.last_operands.find(bisections_.back().probe().offset);
    // Halving ends soon by itself, and is lost if it is cut short.
    work_at_progress_ = bisections_.back().is_halving() && !feedback.closer.empty() ? work_ : work_at_progress_;
    bisections_.back().take(found != feedback.last_operands.end() ? &found->second : nullptr);
  }
  if (trim_) {
    corpus_.judge_trim(*std::exchange(trim_, std::nullopt), outcome);
  }
}

/// For one that was not played, and so has reached nothing.
void Search::abandon_experiment()
{
  conclude_experiment({}, {{{seen::Abandoned{}}}});
}

/// One whose outcome is waited for: a step of a bisection, or a smaller form of an entry.
std::optional<Candidate> Search::next_experiment()
{
  while (!bisections_.empty() &&
         (bisections_.back().is_over() || !coverage_.is_in_the_way(bisections_.back().probe().offset))) {
    bisections_.pop_back();
  }
  if (!bisections_.empty() && (bisections_.back().is_halving() || random_.one_in(4))) {
    is_bisecting_ = true;
    return Candidate{to_script(plugin_, bisections_.back().next()), {bisections_.back().probe()}};
  }
  if (!entries_before_guessing_ && random_.one_in(16)) {
    trim_ = corpus_.propose_trim();
  }
  return trim_ ? std::optional{Candidate{to_script(plugin_, trim_->input), trim_->visits}} : std::nullopt;
}

Input Search::mutated_input(bool has_time_to_spare)
{
  const Input& other = corpus_.pick();
  Input input = random_.one_in(8) ? mutator_.plain_input() : corpus_.pick();
  if (!counting_inputs_.empty() && random_.one_in(4)) {
    input = counting_inputs_[random_.below(counting_inputs_.size())];
  }
  input = mutator_.mutated(std::move(input), other);
  if (const std::uint64_t calls = std::min<std::uint64_t>(meter_.spare_frames() / 256, 20000);
      has_time_to_spare && calls > 0 && random_.one_in(10)) {
    input.body.emplace_back(step::Run{1 + random_.below(8), static_cast<std::uint32_t>(calls)});
  }
  return input;
}

Candidate Search::next(bool has_time_to_spare)
{
  has_begun_ = true;
  for (;;) {
    abandon_experiment();
    last_lead_ = CodeMap::none;
    if (std::optional<Candidate> experiment = next_experiment()) {
      if (!find_violation(plugin_, experiment->script)) {
        return std::move(*experiment);
      }
      continue;
    }
    const Lead lead = !leads_.empty() && !random_.one_in(3) ? take_lead() : Lead{mutated_input(has_time_to_spare)};
    Script script = to_script(plugin_, lead.input);
    const bool is_solution = lead.probe != CodeMap::none;
    if ((!is_solution || tried_.insert(TextHash{}(wire::encode(script))).second) && !find_violation(plugin_, script)) {
      last_lead_ = lead.probe;
      return {std::move(script), coverage_.choose_probes(lead.probe)};
    }
  }
}

bool Search::begin_guessing()
{
  abandon_experiment();
  entries_before_guessing_ = corpus_.entries().size();
  leads_.clear();
  bisections_.clear();
  coverage_.renew_for_guesses();
  work_at_progress_ = work_;
  return mutator_.allow_guesses();
}

std::span<const Corpus::Entry> Search::entries_without_guesses() const
{
  return std::span{corpus_.entries()}.first(entries_before_guessing_.value_or(corpus_.entries().size()));
}

std::vector<Script> Search::corpus() const
{
  std::vector<Script> scripts;
  for (const Corpus::Entry& entry : entries_without_guesses()) {
    if (Script script = to_script(plugin_, entry.input); !find_violation(plugin_, script)) {
      scripts.push_back(std::move(script));
    }
  }
  return scripts;
}

std::vector<Script> Search::replaced_scripts() const
{
  std::vector<Script> scripts;
  for (const Input& input : corpus_.replaced()) {
    scripts.push_back(to_script(plugin_, input));
  }
  return scripts;
}

/// With the latest first.
std::vector<const Input*> Search::discovering_inputs() const
{
  std::vector<const Input*> inputs;
  for (const Corpus::Entry& entry : entries_without_guesses()) {
    if (entry.reaches_code) {
      inputs.push_back(&entry.input);
    }
  }
  std::reverse(inputs.begin(), inputs.end());
  return inputs;
}

std::vector<Script> Search::discovering_scripts() const
{
  std::vector<Script> scripts;
  for (const Input* input : discovering_inputs()) {
    scripts.push_back(to_script(plugin_, *input));
  }
  return scripts;
}

std::vector<Situation> Search::situations() const
{
  std::vector<Situation> found;
  for (const Input* input : discovering_inputs()) {
    found.insert(found.begin(), situation_after(plugin_, input->body, input->host.sample_rate));
  }
  // A file, a preset or a mode by itself is what a musician is likeliest to meet.
  const auto rank = [](const Situation& situation) {
    const std::vector<Step>& settings = situation.settings;
    return std::pair{std::all_of(settings.begin(), settings.end(), is_a<step::SetControl>), settings.size()};
  };
  std::stable_sort(found.begin(), found.end(),
                   [&](const Situation& left, const Situation& right) { return rank(left) < rank(right); });
  return found;
}

std::vector<Script> Search::tours(std::uint64_t work, Ledger& ledger) const
{
  return tours_of(plugin_, discovering_inputs(), meter_, work, ledger);
}

} // namespace lv2check
