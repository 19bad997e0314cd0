#pragma once

#include <array>
#include <charconv>
#include <cstring>
#include <string_view>

namespace lv2check {

/// "SIGSEGV". It takes no heap, so that a signal handler can use it.
class SignalName {
public:
  explicit SignalName(int number)
  {
    const char* abbreviation = sigabbrev_np(number);
    char* end = stpcpy(text_.data(), abbreviation != nullptr ? "SIG" : "signal ");
    if (abbreviation != nullptr) {
      stpcpy(end, abbreviation);
    } else {
      std::to_chars(end, &text_.back(), number);
    }
  }

  std::string_view text() const { return text_.data(); }

private:
  std::array<char, 24> text_{};
};

} // namespace lv2check
