#pragma once

#include <cstddef>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

/// The binary form in which jobs reach the runner. Both ends come from one build, so it has no version.
///
/// A struct that is not trivially copyable lists its members in `static void fields(auto& self, auto& visit)`.
namespace lv2check::wire {

class Writer {
public:
  template<class... Values>
  void operator()(const Values&... values)
  {
    (write(values), ...);
  }

  std::string bytes() && { return std::move(bytes_); }

private:
  template<class Value>
  void write(const Value& value)
  {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      // Equal jobs are recognised by their bytes, which saves playing them again.
      Value copy = value;
#if __has_builtin(__builtin_clear_padding)
      __builtin_clear_padding(&copy);
#endif
      bytes_.append(reinterpret_cast<const char*>(&copy), sizeof copy);
    } else if constexpr (requires { value.index(); }) {
      write(value.index());
      std::visit(*this, value);
    } else if constexpr (requires { value.size(); }) {
      write(value.size());
      for (const auto& element : value) {
        write(element);
      }
    } else {
      Value::fields(value, *this);
    }
  }

  std::string bytes_;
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
    if constexpr (std::is_trivially_copyable_v<Value>) {
      is_sound_ = is_sound_ && rest_.size() >= sizeof value;
      if (is_sound_) {
        std::memcpy(static_cast<void*>(&value), rest_.data(), sizeof value);
        rest_.remove_prefix(sizeof value);
      }
    } else if constexpr (requires { value.index(); }) {
      is_sound_ = choose_alternative(value, read_count()) && is_sound_;
      std::visit(*this, value);
    } else if constexpr (requires { value.size(); }) {
      const std::size_t size = read_count();
      is_sound_ = is_sound_ && size <= rest_.size();
      value.resize(is_sound_ ? size : 0);
      for (auto& element : value) {
        read(element);
      }
    } else {
      Value::fields(value, *this);
    }
  }

  std::size_t read_count()
  {
    std::size_t count = 0;
    read(count);
    return count;
  }

  std::string_view rest_;
  bool is_sound_ = true;
};

template<class Value>
std::string encode(const Value& value)
{
  Writer writer;
  writer(value);
  return std::move(writer).bytes();
}

template<class Value>
bool decode(std::string_view bytes, Value& value)
{
  Reader reader{bytes};
  reader(value);
  return reader.is_sound();
}

} // namespace lv2check::wire
