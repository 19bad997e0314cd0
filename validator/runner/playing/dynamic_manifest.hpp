#pragma once

#include "validator/protocol/job.hpp"

namespace lv2check::runner {

/// Opens the job's binary as a dynamic manifest, records what it writes, and closes it.
void generate_manifest(const Job& job);

/// Opens the job's generator and leaves it open, since its plugins' descriptors may exist only then.
void open_dynamic_manifest(const Job& job);

} // namespace lv2check::runner
