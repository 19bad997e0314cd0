#pragma once

#include "validator/base/embedded_file.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

/// One file of an example, as it is wrong and as it is right.
struct ExamplePart {
  std::string kind; ///< "c", "turtle" or "manifest". Any other is only for the test that checks the example.
  std::string wrong{};
  std::string right{};

  bool is_shown() const { return kind == "c" || kind == "turtle" || kind == "manifest"; }
};

/// Empty if the rule has none. docs/testing.md describes the files in checks/examples.
std::vector<ExamplePart> example_of(std::string_view rule);

std::vector<EmbeddedFile> embedded_examples();

} // namespace lv2check
