#include "validator/search/coverage.hpp"

#include "validator/base/containers.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>
#include <tuple>
#include <utility>

namespace lv2check {
namespace {

/// Each costs up to a few dozen traps.
constexpr std::size_t probes_per_script = 10;
/// A comparison that has shown nothing new in so many scripts gets no more.
constexpr int tries_per_obstacle = 150;
constexpr std::size_t most_constants = 256;

enum Outcomes : unsigned { less = 1, equal = 2, greater = 4 };

/// The calls whose course a script's inputs can steer.
bool is_steerable(Call call)
{
  return is_audio_call(call) || call == Call::work || call == Call::activate || call == Call::save ||
         call == Call::restore;
}

struct Distance {
  unsigned outcome;
  int closeness;
  int matching_bytes;
};

Distance distance_of(const Operands& operands)
{
  const Probe& probe = operands.probe;
  const auto outcome = [](auto left, auto right) {
    if (left < right) {
      return less;
    }
    return left > right ? greater : equal;
  };
  if (probe.kind == Probe::Kind::real) {
    const double left = real_value(probe, operands.left);
    const double right = real_value(probe, operands.right);
    const double share = std::abs(left - right) / (std::abs(left) + std::abs(right));
    return {outcome(left, right), share > 0 && share <= 1 ? -std::ilogb(share) / 2 : 0, 0};
  }
  if (probe.kind == Probe::Kind::integer) {
    const std::int64_t left = signed_value(probe, operands.left);
    const std::int64_t right = signed_value(probe, operands.right);
    const std::uint64_t gap =
      static_cast<std::uint64_t>(std::max(left, right)) - static_cast<std::uint64_t>(std::min(left, right));
    int matching = 0;
    for (std::uint64_t rest = operands.right, other = operands.left; rest != 0; rest >>= 8U, other >>= 8U) {
      matching += (rest & 0xFFU) != 0 && (rest & 0xFFU) == (other & 0xFFU) ? 1 : 0;
    }
    // A counter that doubles has come closer, though the gap has hardly changed.
    const auto magnitude = [](std::uint64_t value) { return static_cast<int>(std::bit_width(value)); };
    return {outcome(left, right),
            64 - magnitude(gap) +
              (std::min(left, right) > 0 ? magnitude(static_cast<std::uint64_t>(std::min(left, right))) : 0),
            matching};
  }
  const auto [end, unused] = std::mismatch(operands.left_bytes.begin(), operands.left_bytes.end(),
                                           operands.right_bytes.begin(), operands.right_bytes.end());
  return {outcome(operands.left_bytes, operands.right_bytes), 0, static_cast<int>(end - operands.left_bytes.begin())};
}

} // namespace

double real_value(const Probe& probe, std::uint64_t bits)
{
  return probe.size == sizeof(float) ? static_cast<double>(std::bit_cast<float>(static_cast<std::uint32_t>(bits)))
                                     : std::bit_cast<double>(bits);
}

std::int64_t signed_value(const Probe& probe, std::uint64_t bits)
{
  // Bytes and shorts are mostly without a sign.
  return probe.size == sizeof(std::int32_t) ? static_cast<std::int32_t>(bits) : static_cast<std::int64_t>(bits);
}

Coverage::Coverage(std::shared_ptr<const CodeMap> map)
  : map_{std::move(map)}, reader_{*map_}, is_reached_(map_->blocks.size()),
    first_call_(map_->blocks.size(), Call::none), may_block_(map_->functions.size())
{
  for (const CodeMap::BlockingCall& call : map_->blocking_calls) {
    may_block_[map_->blocks[call.block].function] = true;
  }
}

Feedback Coverage::take(const Outcome& outcome)
{
  Feedback feedback;
  outcome.each<seen::Reached>([&](seen::Reached fact, const Observation& observation) {
    if (const std::uint32_t block = map_->block_at(fact.offset); block != CodeMap::none && !is_reached_[block]) {
      reach(block, observation.moment);
      if (observation.moment.phase == Phase::in_call && !contains(feedback.steps, observation.moment.step)) {
        feedback.steps.push_back(observation.moment.step);
      }
    }
  });
  outcome.each<seen::Compared>(
    [&](const seen::Compared& fact, const Observation& observation) { compare(fact, observation.text, feedback); });
  std::erase_if(feedback.new_operands,
                [&](const Operands& operands) { return !is_in_the_way(obstacles_.at(operands.probe.offset)); });
  return feedback;
}

void Coverage::reach(std::uint32_t block, const Moment& moment)
{
  const CodeMap::Block& code = map_->blocks[block];
  const bool is_in_call = moment.phase == Phase::in_call;
  is_reached_[block] = true;
  if (is_in_call) {
    first_call_[block] = is_audio_call(moment.call) ? Call::run : moment.call;
  } else if (moment.phase == Phase::other_thread) {
    first_call_[block] = Call::work;
  }
  runs_other_library_ = runs_other_library_ || (code.calls_library && first_call_[block] == Call::run);
  if (is_in_call) {
    (moment.call == Call::run ? audio_instructions_ : other_instructions_) += code.instructions;
  }
  if (!is_in_call || !is_steerable(moment.call) || moment.call == Call::connect_port) {
    return;
  }
  for (const auto& [probe, decides_branch, tests_equality] : reader_.comparisons_in(code)) {
    obstacles_.emplace(probe.offset, Obstacle{probe, block, decides_branch, tests_equality,
                                              may_block_[code.function] && is_audio_call(moment.call)});
    if (const std::int64_t constant = probe.size == 1 ? probe.right.value & 0xFF : probe.right.value;
        probe.right.kind == Operand::Kind::constant && constants_.size() < most_constants &&
        !contains(constants_, constant)) {
      constants_.push_back(constant);
    }
  }
}

void Coverage::compare(const seen::Compared& seen, const std::string& text, Feedback& feedback)
{
  const auto found = obstacles_.find(seen.offset);
  if (found == obstacles_.end()) {
    return;
  }
  Obstacle& obstacle = found->second;
  const std::size_t split = std::min<std::size_t>(seen.left, text.size());
  const Operands operands{obstacle.probe, seen.left, seen.right, text.substr(0, split), text.substr(split)};
  const Distance distance = distance_of(operands);

  const bool is_first = obstacle.outcomes == 0;
  const bool is_new = (obstacle.outcomes & distance.outcome) == 0 || distance.matching_bytes > obstacle.matching_bytes;
  const bool is_closer = distance.closeness > obstacle.closeness && (obstacle.outcomes & equal) == 0;
  obstacle.outcomes |= distance.outcome;
  obstacle.matching_bytes = std::max(obstacle.matching_bytes, distance.matching_bytes);
  obstacle.closeness = std::max(obstacle.closeness, distance.closeness);
  obstacle.tries = is_new || is_closer ? 0 : obstacle.tries;
  feedback.has_new_outcome = feedback.has_new_outcome || (is_new && !is_first);
  if (is_closer && is_in_the_way(obstacle)) {
    std::erase_if(feedback.closer, [&](const Operands& known) { return known.probe.offset == seen.offset; });
    feedback.closer.push_back(operands);
  }
  const std::uint64_t identity =
    ((seen.offset * 0x9E3779B97F4A7C15U + seen.left) * 0xBF58476D1CE4E5B9U + seen.right) * 31 + TextHash{}(text);
  if (known_operands_.insert(identity).second) {
    feedback.new_operands.push_back(operands);
  }
}

bool Coverage::is_in_the_way(const Obstacle& obstacle) const
{
  if (obstacle.tries >= tries_per_obstacle) {
    return false;
  }
  if (!obstacle.decides_branch) {
    return obstacle.outcomes != (less | equal | greater);
  }
  const std::uint32_t target = map_->block_at(map_->blocks[obstacle.block].branch_target);
  const std::uint32_t next = obstacle.block + 1;
  return (target != CodeMap::none && !is_reached_[target]) || (next < is_reached_.size() && !is_reached_[next]) ||
         // Where several tests lead to one block, that is reached before each of them has gone both ways.
         (obstacle.tests_equality && (obstacle.outcomes & equal) == 0) ||
         (std::popcount(obstacle.outcomes) < 2 && obstacle.probe.right.kind == Operand::Kind::constant);
}

bool Coverage::has_obstacles() const
{
  return std::any_of(obstacles_.begin(), obstacles_.end(),
                     [&](const auto& entry) { return is_in_the_way(entry.second); });
}

std::vector<Probe> Coverage::choose_probes(std::uint32_t wanted)
{
  std::vector<Obstacle*> open;
  for (auto& [offset, obstacle] : obstacles_) {
    if (is_in_the_way(obstacle)) {
      open.push_back(&obstacle);
    }
  }
  const auto rank = [&](const Obstacle* obstacle) {
    return std::tuple{obstacle->probe.offset != wanted, obstacle->tries / (obstacle->is_urgent ? 2 : 1),
                      obstacle->probe.offset};
  };
  const auto end = open.begin() + static_cast<std::ptrdiff_t>(std::min(open.size(), probes_per_script));
  std::partial_sort(open.begin(), end, open.end(),
                    [&](const Obstacle* left, const Obstacle* right) { return rank(left) < rank(right); });
  std::vector<Probe> probes;
  for (Obstacle* obstacle : std::span{open.begin(), end}) {
    ++obstacle->tries;
    probes.push_back(obstacle->probe);
  }
  return probes;
}

std::vector<std::uint32_t> Coverage::unreached_offsets() const
{
  std::vector<std::uint32_t> offsets;
  offsets.reserve(is_reached_.size());
  for (std::size_t block = 0; block < is_reached_.size(); ++block) {
    if (!is_reached_[block]) {
      offsets.push_back(map_->blocks[block].offset);
    }
  }
  return offsets;
}

std::vector<bool> Coverage::reachable(bool from_audio_calls) const
{
  std::vector<Visit> visits(is_reached_.size());
  for (std::size_t block = 0; block < visits.size(); ++block) {
    const Call call = first_call_[block];
    // Loading and listing set up all the plugins of a library.
    const bool is_own = call != Call::none && call != Call::load && call != Call::discover && call != Call::unload;
    visits[block] = {is_reached_[block], from_audio_calls ? call == Call::run : is_own, call == Call::instantiate};
  }
  return reachable_blocks(*map_, visits);
}

} // namespace lv2check
