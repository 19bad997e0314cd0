#pragma once

#include <cstddef>
#include <type_traits>

namespace lv2check {

namespace detail {

struct Anything {
  template<class Value>
  operator Value() const;
};

template<class Aggregate, class... Members>
constexpr std::size_t count_members()
{
  if constexpr (requires { Aggregate{Members{}..., Anything{}}; }) {
    return count_members<Aggregate, Members..., Anything>();
  } else {
    return sizeof...(Members);
  }
}

} // namespace detail

#define LV2CHECK_MEMBERS(number, ...)                                                                                  \
  if constexpr (count == (number)) {                                                                                   \
    auto& [__VA_ARGS__] = value;                                                                                       \
    visit(__VA_ARGS__);                                                                                                \
  }

/// Calls `visit` with all the members of a plain struct, so that none can be forgotten.
template<class Aggregate, class Visit>
void visit_members([[maybe_unused]] Aggregate& value, [[maybe_unused]] Visit& visit)
{
  constexpr std::size_t count = detail::count_members<std::remove_const_t<Aggregate>>();
  static_assert(count <= 32, "group some of the members in a struct of their own");
  LV2CHECK_MEMBERS(1, a)
  LV2CHECK_MEMBERS(2, a, b)
  LV2CHECK_MEMBERS(3, a, b, c)
  LV2CHECK_MEMBERS(4, a, b, c, d)
  LV2CHECK_MEMBERS(5, a, b, c, d, e)
  LV2CHECK_MEMBERS(6, a, b, c, d, e, f)
  LV2CHECK_MEMBERS(7, a, b, c, d, e, f, g)
  LV2CHECK_MEMBERS(8, a, b, c, d, e, f, g, h)
  LV2CHECK_MEMBERS(9, a, b, c, d, e, f, g, h, i)
  LV2CHECK_MEMBERS(10, a, b, c, d, e, f, g, h, i, j)
  LV2CHECK_MEMBERS(11, a, b, c, d, e, f, g, h, i, j, k)
  LV2CHECK_MEMBERS(12, a, b, c, d, e, f, g, h, i, j, k, l)
  LV2CHECK_MEMBERS(13, a, b, c, d, e, f, g, h, i, j, k, l, m)
  LV2CHECK_MEMBERS(14, a, b, c, d, e, f, g, h, i, j, k, l, m, n)
  LV2CHECK_MEMBERS(15, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)
  LV2CHECK_MEMBERS(16, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)
  LV2CHECK_MEMBERS(17, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q)
  LV2CHECK_MEMBERS(18, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r)
  LV2CHECK_MEMBERS(19, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s)
  LV2CHECK_MEMBERS(20, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t)
  LV2CHECK_MEMBERS(21, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u)
  LV2CHECK_MEMBERS(22, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v)
  LV2CHECK_MEMBERS(23, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w)
  LV2CHECK_MEMBERS(24, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x)
  LV2CHECK_MEMBERS(25, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y)
  LV2CHECK_MEMBERS(26, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z)
  LV2CHECK_MEMBERS(27, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa)
  LV2CHECK_MEMBERS(28, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa, ab)
  LV2CHECK_MEMBERS(29, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa, ab, ac)
  LV2CHECK_MEMBERS(30, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa, ab, ac, ad)
  LV2CHECK_MEMBERS(31, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa, ab, ac, ad, ae)
  LV2CHECK_MEMBERS(32, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa, ab, ac, ad, ae,
                   af)
}

#undef LV2CHECK_MEMBERS

} // namespace lv2check
