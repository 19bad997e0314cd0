#pragma once

#include "validator/budgets/ledger.hpp"
#include "validator/model/plugin.hpp"
#include "validator/script/scenario.hpp"

#include <functional>

namespace lv2check {

/// Makes a script as short and as ordinary as it can be while `still_fails` holds.
///
/// `still_fails` sees only legal scripts, and at most `tries` of them, beside a few that try a more ordinary host.
Script shrink(const Plugin& plugin, Script script, const std::function<bool(const Script&)>& still_fails,
              std::uint64_t tries, Ledger& ledger, Shrinking shrinking = Shrinking::everything);

} // namespace lv2check
