#pragma once

#include "validator/budgets/ledger.hpp"
#include "validator/model/bundle.hpp"

#include <string>
#include <vector>

namespace lv2check {

/// The files that path parameters are offered: those that the user has named, and then the bundle's own.
///
/// A file in the bundle is named from the bundle's folder, so that a reproducer moves with it.
std::vector<std::string> find_samples(const Bundle& bundle, const Plugin& plugin, const std::vector<std::string>& named,
                                      Ledger& ledger);

} // namespace lv2check
