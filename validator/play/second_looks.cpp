#include "validator/play/second_looks.hpp"

#include "validator/base/containers.hpp"

#include <algorithm>
#include <tuple>

namespace lv2check {
namespace {

/// A crash that comes and goes must not be laid to the sandbox by chance.
constexpr int rounds_to_blame_a_refusal = 3;

bool end_alike(const Outcome& left, const Outcome& right)
{
  const auto kind_of = [](const Outcome& outcome) {
    return std::tuple{outcome.is_whole(),
                      outcome.has_any<seen::Crash>(),
                      outcome.has_any<seen::Exit>(),
                      outcome.has_any<seen::Refusal>(),
                      outcome.last_moment.call,
                      outcome.last_moment.step};
  };
  return kind_of(left) == kind_of(right);
}

bool is_caused_by_refusal(const Job& job, const PlayJob& play, const Outcome& outcome)
{
  // Nothing can stand in for a server's answer.
  if (outcome.has_any<seen::Refusal>() && outcome.find<seen::SandboxRefusal>()->text == network_refusal) {
    return true;
  }
  Job granting = job;
  granting.grants_refusals = true;
  const int rounds = outcome.has_any<seen::Hang>() ? 1 : rounds_to_blame_a_refusal;
  for (int round = 0; round < rounds; ++round) {
    if (round > 0 && !end_alike(play(job), outcome)) {
      return false;
    }
    if (end_alike(play(granting), outcome)) {
      return false;
    }
  }
  return true;
}

bool is_late_write(const Observation& observation)
{
  const auto* fault = std::get_if<seen::HeapFault>(&observation.fact);
  return fault != nullptr && fault->is_late;
}

} // namespace

void settle_refusals(const Job& job, const PlayJob& play, Outcome& outcome)
{
  if (!outcome.has_any<seen::SandboxRefusal>()) {
    return;
  }
  if (outcome.is_whole() || !is_caused_by_refusal(job, play, outcome)) {
    outcome.erase<seen::SandboxRefusal>();
  }
}

void catch_late_writes(const Job& job, const PlayJob& play, Outcome& outcome)
{
  Job watching = job;
  for (const Observation& observation : outcome.observations) {
    if (is_late_write(observation)) {
      const auto& fault = std::get<seen::HeapFault>(observation.fact);
      const WatchedBlocks blocks{fault.block_size, fault.kind == seen::HeapFault::Kind::before_block};
      if (!contains(watching.heap_watch.blocks, blocks)) {
        watching.heap_watch.blocks.push_back(blocks);
      }
    }
  }
  if (watching.heap_watch.blocks.empty()) {
    return;
  }
  // They come first, so that a reader meets each before the damage that it did.
  std::vector<Observation> caught;
  for (Observation& observation : play(watching).observations) {
    if (std::holds_alternative<seen::HeapFault>(observation.fact) ||
        std::holds_alternative<seen::HeapEvent>(observation.fact)) {
      caught.push_back(std::move(observation));
    }
  }
  outcome.observations.insert(outcome.observations.begin(), caught.begin(), caught.end());
}

} // namespace lv2check
