#pragma once

#include <cstdint>
#include <string_view>

namespace lv2check {

/// SplitMix64. The standard distributions differ between libraries, and a seed has to mean the same everywhere.
class Random {
public:
  /// Each plugin gets its own sequence, whatever else is checked with it.
  Random(std::uint64_t seed, std::string_view name) : state_{seed}
  {
    for (const char letter : name) {
      state_ = next() ^ static_cast<unsigned char>(letter);
    }
  }

  std::uint32_t below(std::size_t limit) { return static_cast<std::uint32_t>(next() % limit); }
  bool one_in(std::size_t count) { return below(count) == 0; }
  float fraction() { return static_cast<float>(below(1U << 24U)) / static_cast<float>(1U << 24U); }

  template<class List>
  auto pick(const List& list)
  {
    return list[below(list.size())];
  }

private:
  std::uint64_t next()
  {
    std::uint64_t bits = state_ += 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31U);
  }

  std::uint64_t state_;
};

} // namespace lv2check
