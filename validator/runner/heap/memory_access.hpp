#pragma once

#include "validator/protocol/job.hpp"

namespace lv2check::runner {

/// Records or changes what the plugin keeps on the guarded heap and in its library's variables. For the main thread.
void access_memory(const MemoryAccess& access, void* library);

} // namespace lv2check::runner
