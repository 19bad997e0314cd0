#pragma once

#include "validator/protocol/script.hpp"

#include <cstdint>
#include <span>

namespace lv2check::runner {

/// Fills a block. A sample depends only on the signal, the channel and its position, not on how blocks are cut.
void generate(Signal signal, std::uint32_t channel, std::uint64_t position, std::span<float> block);

} // namespace lv2check::runner
