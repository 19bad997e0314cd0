#include "validator/play/outcome_cache.hpp"

#include "validator/protocol/wire.hpp"

namespace lv2check {
namespace {

constexpr std::size_t most_cached_bytes = std::size_t{16} << 20U;

std::size_t size_of(const Outcome& outcome)
{
  std::size_t bytes = outcome.output.size();
  for (const Observation& observation : outcome.observations) {
    bytes += sizeof observation + observation.text.size() + observation.stack.size() * sizeof(Frame);
  }
  return bytes;
}

} // namespace

std::string OutcomeCache::key_of(const Script& script, const Watch& watch, Purpose purpose)
{
  return wire::encode(purpose) + wire::encode(watch) + wire::encode(script);
}

const Outcome* OutcomeCache::find(const std::string& key) const
{
  const auto known = outcomes_.find(key);
  return known != outcomes_.end() ? &known->second : nullptr;
}

void OutcomeCache::keep(const std::string& key, const Outcome& outcome)
{
  // With more patience, it might have got to its end.
  if (outcome.has_any<seen::Hang, seen::Overtime>()) {
    return;
  }
  if (bytes_ > most_cached_bytes) {
    outcomes_.clear();
    bytes_ = 0;
  }
  bytes_ += key.size() + size_of(outcome);
  outcomes_.emplace(key, outcome);
}

} // namespace lv2check
