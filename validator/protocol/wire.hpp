// The binary form of all that passes between processes. Both ends come from one release, so it has no version.
//
// It is the same for a 32-bit program as for a 64-bit one: a struct is its members with no padding, and lengths and the
// indices of variants have 32 bits. So a struct that is sent has only numbers of a fixed width.

#pragma once

#include "validator/protocol/members.hpp"

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>

namespace lv2check::wire {

static_assert(std::endian::native == std::endian::little, "numbers are copied as they lie in memory");

template<class Value>
concept Number = std::is_arithmetic_v<Value> || std::is_enum_v<Value>;

/// A string or vector whose elements can be copied all at once.
template<class Value>
concept Numbers = Number<typename Value::value_type> && requires(Value value)
{
  value.data();
};

/// `Sink` is called with a pointer and a size.
template<class Sink>
class Writer {
public:
  explicit Writer(Sink sink) : sink_{sink} {}

  template<class... Values>
  void operator()(const Values&... values)
  {
    (write(values), ...);
  }

private:
  template<class Value>
  void write(const Value& value)
  {
    if constexpr (Number<Value>) {
      sink_(&value, sizeof value);
    } else if constexpr (requires { value.index(); }) {
      write(static_cast<std::uint32_t>(value.index()));
      std::visit(*this, value);
    } else if constexpr (requires { value.has_value(); }) {
      write(value.has_value());
      if (value) {
        write(*value);
      }
    } else if constexpr (Numbers<Value>) {
      write(static_cast<std::uint32_t>(value.size()));
      sink_(value.data(), value.size() * sizeof *value.data());
    } else if constexpr (requires { value.size(); }) {
      write(static_cast<std::uint32_t>(value.size()));
      for (const auto& element : value) {
        write(element);
      }
    } else {
      visit_members(value, *this);
    }
  }

  Sink sink_;
};

/// Sets a variant to the default value of an alternative. Returns false if it has no such alternative.
template<class Variant, std::size_t Index = 0>
bool choose_alternative(Variant& variant, std::size_t index)
{
  if constexpr (Index == std::variant_size_v<Variant>) {
    return false;
  } else if (index == Index) {
    variant.template emplace<Index>();
    return true;
  } else {
    return choose_alternative<Variant, Index + 1>(variant, index);
  }
}

class Reader {
public:
  explicit Reader(std::string_view bytes) : rest_{bytes} {}

  template<class... Values>
  void operator()(Values&... values)
  {
    (read(values), ...);
  }

  bool is_sound() const { return is_sound_; }

private:
  template<class Value>
  void read(Value& value)
  {
    if constexpr (std::is_same_v<Value, bool>) {
      value = take<std::uint8_t>() != 0;
    } else if constexpr (Number<Value>) {
      value = take<Value>();
    } else if constexpr (requires { value.index(); }) {
      is_sound_ = choose_alternative(value, take<std::uint32_t>()) && is_sound_;
      std::visit(*this, value);
    } else if constexpr (requires { value.has_value(); }) {
      value.reset();
      if (take<std::uint8_t>() != 0) {
        read(value.emplace());
      }
    } else if constexpr (Numbers<Value>) {
      value.resize(take_size());
      copy(value.data(), value.size() * sizeof *value.data());
    } else if constexpr (requires { value.size(); }) {
      value.resize(take_size());
      for (auto& element : value) {
        read(element);
      }
    } else {
      visit_members(value, *this);
    }
  }

  void copy(void* target, std::size_t size)
  {
    is_sound_ = is_sound_ && size <= rest_.size();
    if (is_sound_) {
      rest_.remove_prefix(rest_.copy(static_cast<char*>(target), size));
    }
  }

  template<Number Value>
  Value take()
  {
    Value value{};
    copy(&value, sizeof value);
    return value;
  }

  /// Each element takes a byte at least, so damage cannot ask for more memory than the message is worth.
  std::size_t take_size()
  {
    const std::size_t size = take<std::uint32_t>();
    is_sound_ = is_sound_ && size <= rest_.size();
    return is_sound_ ? size : 0;
  }

  std::string_view rest_;
  bool is_sound_ = true;
};

template<class... Values>
std::string encode(const Values&... values)
{
  std::string bytes;
  Writer{[&](const void* part, std::size_t size) { bytes.append(static_cast<const char*>(part), size); }}(values...);
  return bytes;
}

template<class... Values>
bool decode(std::string_view bytes, Values&... values)
{
  Reader reader{bytes};
  reader(values...);
  return reader.is_sound();
}

} // namespace lv2check::wire
