#pragma once

#include "validator/process/watchdog.hpp"

#include <cstdint>
#include <string>
#include <vector>

namespace lv2check {

enum class Level { quick, normal, deep };

struct CheckOptions {
  std::vector<std::string> targets{};
  std::vector<std::string> plugin_globs{};
  bool is_static = false;
  bool is_strict = false;
  Level level = Level::normal;
  std::uint32_t seed = 1;
  unsigned jobs = 1;
  Limits limits{};
};

} // namespace lv2check
