#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>

namespace lv2check {

/// lv2check could not do its job, which is never a verdict on a plugin. Ends in exit status 2.
class Failure : public std::runtime_error {
public:
  template<class... Args>
  explicit Failure(fmt::format_string<Args...> format, Args&&... args)
    : std::runtime_error{fmt::format(format, std::forward<Args>(args)...)}
  {}
};

/// What the system calls an errno value.
std::string error_text(int error_number);

} // namespace lv2check
