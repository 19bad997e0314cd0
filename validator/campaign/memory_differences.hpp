#pragma once

#include "validator/findings/finding.hpp"
#include "validator/process/member_names.hpp"
#include "validator/protocol/job.hpp"

#include <vector>

namespace lv2check {

/// A part of one instance's memory, and what makes it like another's.
struct MemoryDifference {
  Carrier carrier;
  std::vector<MemoryPatch> patches{};
};

/// One for each member that has a name, and one for each stretch of the rest. Pointers are left out, unless they would
/// mean the same in both.
std::vector<MemoryDifference> find_differences(const MemoryImage& subject, const MemoryImage& reference,
                                               const MemberNames& names);

/// The numbers that are NaN or infinite in an image, and were not in an earlier one.
std::vector<Carrier> find_non_finite(const MemoryImage& image, const MemoryImage& earlier, const MemberNames& names);

} // namespace lv2check
