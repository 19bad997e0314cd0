#pragma once

#include "validator/base/embedded_file.hpp"
#include "validator/model/ontology.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

/// The build generates this from the LV2 distribution and bundles/vocabularies.
std::vector<EmbeddedFile> embedded_vocabularies();

const Ontology& builtin_ontology();

/// The built-in ontology with the user's Turtle files, or folders of them. Throws Failure if one cannot be read.
Ontology load_vocabularies(const std::vector<std::string>& paths);

} // namespace lv2check
