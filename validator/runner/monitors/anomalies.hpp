#pragma once

#include "validator/protocol/anomaly.hpp"

#include <cstdint>
#include <string_view>

namespace lv2check::runner {

/// Records an anomaly with the stack, the first time that it is seen on a port. Safe on any thread.
void notice(Anomaly anomaly, std::string_view detail = {}, std::uint32_t port = no_port);

} // namespace lv2check::runner
