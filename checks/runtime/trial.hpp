#pragma once

#include "checks/runtime/oracles/oracle.hpp"

#include <string>
#include <string_view>
#include <utility>

namespace lv2check {

/// A script, and how it is judged.
struct Trial {
  std::string name;
  Script script;
  const Oracle* oracle = &oracle::plain;

  Trial with(Script other) const { return {name, std::move(other), oracle}; }
};

/// The trial that a reproducer describes. Throws Failure for a method that this release does not know.
Trial trial_with_method(std::string_view method, Script script);

} // namespace lv2check
