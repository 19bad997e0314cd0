#pragma once

#include "validator/runner/host/state_files.hpp"

#include <string>

namespace lv2check::runner {

/// Gives numbers a decimal comma while it lives. It makes its own locale, since few machines have one installed.
class CommaLocale {
public:
  explicit CommaLocale(StateFiles& files);
  CommaLocale(const CommaLocale&) = delete;
  CommaLocale& operator=(const CommaLocale&) = delete;
  ~CommaLocale();

private:
  std::string earlier_;
};

} // namespace lv2check::runner
