#pragma once

#include "validator/protocol/facts.hpp"

namespace lv2check::runner {

/// Records a call with its stack, if the plugin makes it from an audio call and has not made it from there before.
void note_if_realtime(const Fact& fact, const char* function);

} // namespace lv2check::runner
