#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/graph.hpp"

// Something that is missing is often there, misspelt. The finding then belongs on the misspelling.
namespace lv2check {

/// For a finding that `resource` lacks `property`.
Draft& point_at_misspelt_property(Draft& draft, const Resource& resource, std::string_view property);

/// For a finding that `resource` lacks `value` among its values for `property`.
Draft& point_at_misspelt_value(Draft& draft, const Resource& resource, std::string_view property,
                               std::string_view value);

} // namespace lv2check
