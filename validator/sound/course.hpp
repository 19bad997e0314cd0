#pragma once

#include "validator/sound/track.hpp"

#include <optional>

// Measures of how a sound goes on in time. Each is empty where the sound does not plainly have what it measures.
namespace lv2check {

/// When it first comes within 60 dB of its peak.
std::optional<double> onset_of(Track track);

/// From its onset until it first comes within 3 dB of its loudest.
std::optional<double> attack_of(Track track);

/// From when it is last within 3 dB of its loudest until it is 30 dB down for good.
std::optional<double> decay_of(Track track);

/// For the answer to a short burst: from its first arrival to the next one, with quiet between them.
std::optional<double> echo_of(Track track);

/// How many times a second its level goes up and down.
std::optional<double> tremolo_of(Track track);

/// The same for the pitch of its strongest tone.
std::optional<double> vibrato_of(Track track);

/// By how many dB a second its peaks rise, if they do so without a break.
std::optional<double> growth_of(Track track);

} // namespace lv2check
