#include "checks/shared/labels.hpp"

#include "checks/shared/typos.hpp"
#include "validator/model/uris.hpp"

#include <algorithm>

namespace lv2check {

bool check_label(const Resource& resource, std::string_view owner, const Rule& rule, Findings& findings)
{
  const Statements labels = resource.all(uri::rdfs_label);
  if (labels.empty()) {
    point_at_misspelt_property(findings.add(rule, resource.place(), "{} has no rdfs:label", owner), resource,
                               uri::rdfs_label);
    return false;
  }
  if (std::none_of(labels.begin(), labels.end(), [](const Statement* label) { return label->object.is_string(); })) {
    findings.add(rule, labels.front()->place(), "the label of {} is {}, which is not a string", owner,
                 labels.front()->object.shown());
    return false;
  }
  return true;
}

} // namespace lv2check
