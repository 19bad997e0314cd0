#pragma once

#include "reports/site/page.hpp"

#include <string>
#include <vector>

namespace lv2check {

std::vector<Recording> recordings_of(const Finding& finding);

/// A plot and a player for each of those, of one of the entry's findings.
std::string waveforms_html(const SiteEntry& entry, std::size_t finding_index, const Links& links);

} // namespace lv2check
