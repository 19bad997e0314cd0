#pragma once

#include "validator/base/stack.hpp"
#include "validator/findings/rule.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace lv2check {

/// A source line, or a window on a long one, cut where the marked part starts and ends.
struct Excerpt {
  std::string before;
  std::string marked;
  std::string after;
};

struct Location {
  std::string file; ///< Relative to the bundle.
  std::uint32_t line = 0;
  std::uint32_t column = 0;
  Excerpt excerpt{};
  std::string label{}; ///< A remark on the marked part. For a further location, what is wrong there.
};

struct Reproducer {
  std::string summary; ///< The calls in one line, for people.
  std::string json;    ///< The versioned document that describes them in full.
};

struct Finding {
  std::string rule;
  Severity severity = Severity::error;
  std::string message;
  std::string help;
  std::vector<Location> locations{}; ///< Every place with the same cause. The message is about the first.
  Stack stack{};
  std::string output{}; ///< The end of what the plugin printed or logged, where that may explain the finding.
  std::optional<Reproducer> reproducer{};
  bool is_intermittent = false; ///< It did not recur every time that its script was played.
};

/// A check that was not made.
struct Skip {
  std::string check;
  std::string reason;
};

} // namespace lv2check
