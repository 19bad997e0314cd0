#pragma once

#include "validator/protocol/job.hpp"

#include <string_view>

// Looks at a library through its discovery functions alone, with no instance.
namespace lv2check::runner {

using ExtensionFunction = const void* (*)(const char*);

/// Asks the job's queries that are about one descriptor. `extension_data` may be null.
void answer_queries(const Job& job, std::string_view subject, ExtensionFunction extension_data);

void list_plugins(const Job& job);
void list_uis(const Job& job);

} // namespace lv2check::runner
