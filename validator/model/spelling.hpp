#pragma once

#include "validator/model/ontology.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace lv2check {

struct Misspelling {
  enum class Part { name, space };

  Part part = Part::name;
  std::string meant{}; ///< A whole URI, or "" if nothing comes close.
};

/// Says how a URI is misspelt. A defined term is not, and neither is one from a namespace that nobody here knows.
std::optional<Misspelling> find_misspelling(const Ontology& ontology, std::string_view uri);

} // namespace lv2check
