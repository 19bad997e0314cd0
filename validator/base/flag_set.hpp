#pragma once

#include <cstdint>
#include <initializer_list>

namespace lv2check {

/// Some of the values of a small enumeration.
template<class Enumeration>
class FlagSet {
public:
  constexpr FlagSet() = default;
  constexpr FlagSet(std::initializer_list<Enumeration> values)
  {
    for (const Enumeration value : values) {
      bits_ |= bit(value);
    }
  }

  constexpr void add(Enumeration value) { bits_ |= bit(value); }
  constexpr bool has(Enumeration value) const { return (bits_ & bit(value)) != 0; }

private:
  static constexpr std::uint32_t bit(Enumeration value) { return 1U << static_cast<unsigned>(value); }

  std::uint32_t bits_ = 0;
};

} // namespace lv2check
