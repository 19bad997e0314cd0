#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/graph.hpp"

// Something that is missing is often there, misspelt, and one slip should give one finding. An error about the absence
// points at the misspelling, and a warning about it stays quiet and leaves the word to schema/unknown-term.
namespace lv2check {

const Statement* find_misspelt_property(const Resource& resource, std::string_view property);
const Statement* find_misspelt_value(const Resource& resource, std::string_view property, std::string_view value);

/// For a finding that `resource` lacks `property`.
Draft& point_at_misspelt_property(Draft& draft, const Resource& resource, std::string_view property);

/// For a finding that `resource` lacks `value` among its values for `property`.
Draft& point_at_misspelt_value(Draft& draft, const Resource& resource, std::string_view property,
                               std::string_view value);

bool states_or_misspells(const Resource& resource, std::string_view property);
bool states_or_misspells(const Resource& resource, std::string_view property, std::string_view value);

} // namespace lv2check
