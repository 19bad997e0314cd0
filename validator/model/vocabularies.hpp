#pragma once

#include "validator/model/ontology.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

/// The build generates this from the LV2 distribution and bundles/vocabularies.
std::vector<EmbeddedFile> embedded_vocabularies();

const Ontology& builtin_ontology();

/// The built-in ontology with the user's Turtle files, or folders of them. Throws Failure if one cannot be read.
Ontology load_vocabularies(const std::vector<std::string>& paths);

} // namespace lv2check
