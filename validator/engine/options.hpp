#pragma once

#include "validator/process/watchdog.hpp"

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

enum class Level { quick, normal, deep };
constexpr std::array<std::string_view, 3> level_names{"quick", "normal", "deep"};

struct CheckOptions {
  std::vector<std::string> targets{};
  std::vector<std::string> plugin_globs{};
  std::vector<std::string> vocabularies{};
  bool is_static = false;
  bool is_strict = false;
  Level level = Level::normal;
  std::uint32_t seed = 1;
  unsigned jobs = 1;
  Limits limits{};
};

} // namespace lv2check
