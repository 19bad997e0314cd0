#pragma once

#include "validator/protocol/oddity.hpp"

#include <string_view>

namespace lv2check::runner {

/// Records an oddity with the stack, the first time that it is seen on a port. Safe on any thread.
void notice(Oddity oddity, std::string_view detail = {}, std::uint32_t port = no_port);

} // namespace lv2check::runner
