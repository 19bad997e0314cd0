#include "checks/runtime/oracles/comparing.hpp"

#include "checks/shared/evidence.hpp"
#include "validator/script/legality/legality.hpp"

#include <algorithm>

namespace lv2check {
namespace {

/// A thread of the plugin's that races with run() may give just two renders, which often repeat by chance.
constexpr int rounds_with_threads = 6;

} // namespace

Draft& Difference::describe(Draft& draft, const Script& script, std::string carrier_verb) const
{
  const std::uint32_t rate = script.host.sample_rate;
  measure_difference(port, sound_of(plugin, subject, port, rate), sound_of(plugin, reference, port, rate), draft);
  Comparison& comparison = *draft.comparison;
  comparison.subject.script = script;
  comparison.subject.first_step = reference_script.first_step_of_subject;
  comparison.reference.script = reference_script.script;
  comparison.reference.first_step = reference_script.first_step;
  comparison.carrier_verb = std::move(carrier_verb);
  return at_end(draft, script);
}

std::optional<Render> Comparer::render(const Rendering& rendering, Part part, bool shifts_heap) const
{
  if (find_violation(playback_.plugin, rendering.script)) {
    findings_.skip("comparing renders", "a reference is not a script that a host may play");
    return std::nullopt;
  }
  Watch watch = watch_;
  watch.part = part;
  watch.first_captured_step = rendering.first_step;
  watch.first_compared_step = rendering.first_step_of_subject;
  watch.shifts_heap = shifts_heap;
  const Outcome outcome = bench_.play(rendering.script, watch);
  if (!outcome.is_whole()) {
    findings_.skip("comparing renders", "a reference did not get to its end");
    return std::nullopt;
  }
  return read_render(outcome, rendering.first_step);
}

std::optional<Difference> Comparer::against(const Rendering& reference) const
{
  const std::uint32_t first_step = reference.first_step_of_subject;
  Render subject = read_render(playback_.outcome, first_step);
  // Other junk in fresh memory may crash even a plugin that has no outputs.
  if (reference.script == playback_.script || (subject.empty() && !watch_.needs_own_heap)) {
    return std::nullopt;
  }
  std::optional<Render> expected = render(reference, Part::reference);
  const std::optional<std::uint32_t> index = expected ? find_difference(subject, *expected) : std::nullopt;
  const Port* port = index ? port_at(playback_.plugin, *index) : nullptr;
  if (port == nullptr) {
    return std::nullopt;
  }
  Difference difference{playback_.plugin, *port, std::move(subject), std::move(*expected), reference};
  const int rounds = playback_.outcome.has_any<seen::OwnThreads>() ? rounds_with_threads : 1;
  for (int round = 0; bench_.needs_proof && round < rounds; ++round) {
    if (!recurs(reference, first_step, difference)) {
      findings_.skip("comparing renders", "the plugin's output differs from one run to the next");
      return std::nullopt;
    }
  }
  return difference;
}

// The subject comes again after the reference, so that a seed taken from the clock cannot change just between the two.
bool Comparer::recurs(const Rendering& reference, std::uint32_t first_step, const Difference& difference) const
{
  const std::vector<Step>& steps = playback_.script.steps;
  const std::optional<Render> subject = render({playback_.script, first_step}, Part::subject);
  if (!subject) {
    return false;
  }
  const bool is_racing = std::any_of(steps.begin(), steps.end(), is_a<step::RunTogether>);
  const bool subject_recurs = is_racing ? find_difference(*subject, difference.reference).has_value()
                                        : !find_difference(*subject, difference.subject, repeatability);
  if (!subject_recurs) {
    return false;
  }
  const std::optional<Render> expected = render(reference, Part::reference, true);
  return expected && !find_difference(*expected, difference.reference, repeatability);
}

void Comparer::look_for_leak(const Rendering& muted, Difference& difference) const
{
  std::optional<Render> quiet = render(muted, Part::muted);
  const std::optional<std::uint32_t> leaking_port = quiet ? find_difference(difference.subject, *quiet) : std::nullopt;
  difference.does_sound_leak = leaking_port.has_value();
  // What leaks is told apart from what only differs.
  if (leaking_port && leaking_port == difference.port.index) {
    difference.reference = std::move(*quiet);
    difference.reference_script = muted;
  }
}

} // namespace lv2check
