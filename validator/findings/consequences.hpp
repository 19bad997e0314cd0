#pragma once

#include "validator/findings/findings.hpp"

#include <vector>

namespace lv2check {

/// Drops what only follows from another finding, like a crash in the heap's bookkeeping after a stray write.
void drop_consequences(std::vector<Draft>& drafts);

} // namespace lv2check
