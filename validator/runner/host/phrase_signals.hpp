#pragma once

#include "validator/protocol/steps.hpp"

#include <cstdint>
#include <span>

namespace lv2check::runner {

/// For the signals of protocol/phrase.hpp, and for the main thread.
void generate_phrase(Signal signal, std::uint32_t rate, std::uint32_t channel, std::uint64_t position,
                     std::span<float> block);

} // namespace lv2check::runner
