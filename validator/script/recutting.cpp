#include "validator/script/recutting.hpp"

#include "validator/script/legality/legality.hpp"

#include <algorithm>
#include <bit>
#include <span>

namespace lv2check {
namespace {

/// Null for a step that is no event.
std::uint32_t* frame_in(Step& step)
{
  if (auto* midi = std::get_if<step::SendMidi>(&step)) {
    return &midi->frame;
  }
  auto* send = std::get_if<step::Send>(&step);
  return send != nullptr ? &send->frame : nullptr;
}

class Cutter {
public:
  Cutter(const HostSetup& host, const std::vector<step::Run>& pattern) : script_{host}, pattern_{pattern} {}

  /// Stops short only if the host has no block that ends there.
  void run_until(std::uint64_t frame)
  {
    while (now_ < frame) {
      std::uint32_t frames = static_cast<std::uint32_t>(std::min<std::uint64_t>(pattern_[place_].frames, frame - now_));
      frames = allows_block(script_.host, frames) ? frames : std::bit_floor(frames);
      if (!allows_block(script_.host, frames)) {
        return;
      }
      run(frames);
    }
  }

  void add(TimedStep timed)
  {
    run_until(timed.frame);
    if (std::uint32_t* frame = frame_in(timed.step)) {
      *frame = static_cast<std::uint32_t>(timed.frame - now_);
    }
    script_.steps.push_back(std::move(timed.step));
  }

  Script finish(std::uint64_t frames)
  {
    run_until(frames);
    if (now_ < frames) {
      run(pattern_[place_].frames);
    }
    return finished(std::move(script_));
  }

private:
  void run(std::uint32_t frames)
  {
    auto* last = script_.steps.empty() ? nullptr : std::get_if<step::Run>(&script_.steps.back());
    if (last != nullptr && last->frames == frames) {
      ++last->blocks;
    } else {
      script_.steps.emplace_back(step::Run{frames});
    }
    now_ += frames;
    ++blocks_at_place_;
    if (blocks_at_place_ == pattern_[place_].blocks) {
      blocks_at_place_ = 0;
      place_ = (place_ + 1) % pattern_.size();
    }
  }

  Script script_;
  const std::vector<step::Run>& pattern_;
  std::uint64_t now_ = 0;
  std::size_t place_ = 0;
  std::uint32_t blocks_at_place_ = 0;
};

} // namespace

Score score_of(const Script& script)
{
  Score score{{}, 0, script.host.sample_rate};
  for (Step step : std::span{script.steps}.first(open_length(script))) {
    if (const auto* run = std::get_if<step::Run>(&step)) {
      score.frames += std::uint64_t{run->frames} * run->blocks;
    } else {
      const std::uint32_t* frame = frame_in(step);
      score.steps.push_back({score.frames + (frame != nullptr ? *frame : 0), std::move(step)});
    }
  }
  std::stable_sort(score.steps.begin(), score.steps.end(),
                   [](const TimedStep& left, const TimedStep& right) { return left.frame < right.frame; });
  return score;
}

Script cut_into_blocks(const Score& score, const HostSetup& host, const std::vector<step::Run>& pattern)
{
  const auto at_new_rate = [&](std::uint64_t frame) {
    return (frame * host.sample_rate + score.rate / 2) / score.rate;
  };
  Cutter cutter{host, pattern};
  for (const TimedStep& timed : score.steps) {
    cutter.add({at_new_rate(timed.frame), timed.step});
  }
  return cutter.finish(at_new_rate(score.frames));
}

HostSetup with_longest_block(const HostSetup& host, std::uint32_t frames)
{
  HostSetup other = with_block_limit({host}, frames).host;
  other.nominal_block = frames;
  return other;
}

Script in_blocks_of(const Script& script, std::uint32_t frames)
{
  return cut_into_blocks(score_of(script), with_longest_block(script.host, frames), {{frames}});
}

} // namespace lv2check
