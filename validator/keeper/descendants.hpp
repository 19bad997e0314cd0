#pragma once

namespace lv2check::keeper {

/// Kills and reaps every process below this one, which has to be a subreaper.
void end_descendants();

} // namespace lv2check::keeper
