#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"
#include "validator/script/random.hpp"

namespace lv2check {

/// A legal script of a few thousand frames that mixes the host's freedoms. Controls stay in range unless `is_unusual`.
Script random_script(const Plugin& plugin, Random& random, bool is_unusual);

/// The same with thousands of short blocks between the changes, for counters and ring buffers that go wrong late.
Script long_random_script(const Plugin& plugin, Random& random);

/// A legal script that starts like another, which may have brought the plugin into a rare state, and goes on at random.
Script random_sequel(const Plugin& plugin, const Script& parent, Random& random);

} // namespace lv2check
