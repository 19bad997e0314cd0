#pragma once

#include "validator/budgets/ledger.hpp"
#include "validator/findings/comparison.hpp"
#include "validator/findings/finding.hpp"
#include "validator/model/plugin.hpp"
#include "validator/play/executor.hpp"

#include <string>
#include <vector>

// Finds the members of an instance through which a fault gets into its sound. Each list is empty if none can be told.
namespace lv2check {

/// Copies what differs from the reference's memory into the subject's, and keeps all that it takes to make the subject
/// sound like the reference. `first_frame` is where the two start to differ.
std::vector<Carrier> carriers_of_difference(const Plugin& plugin, Executor& executor, Ledger& ledger,
                                            const Comparison& comparison, std::uint64_t first_frame);

/// Plays less and less of the script's last run, to find the numbers that are the first not to be finite.
std::vector<Carrier> first_non_finite_members(const Plugin& plugin, Executor& executor, const Script& script);

/// For the end of a message: "; `Filter::last` keeps its value, like 2 more". Empty where there is no name.
std::string carriers_text(const std::vector<Carrier>& carriers, std::string_view verb);

} // namespace lv2check
