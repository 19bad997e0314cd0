#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/plugin.hpp"
#include "validator/protocol/observation.hpp"
#include "validator/protocol/script.hpp"

#include <cstdint>

// What the run-time rules share in telling where and when something happened.
namespace lv2check {

/// "run()", or "loading the library".
std::string_view call_name(Call call);

/// The subject of a sentence about a moment: the call, or the plugin's own thread.
std::string actor(const Moment& moment);

/// The innermost function that is the plugin's own, or "" if there is none. It is part of the fingerprints of
/// version 1.
///
/// In a stripped library, `with_address` decides whether addresses count.
std::string culprit(const std::string& library, const Stack& stack, bool with_address);

/// Tells a finding from others of its rule by `call` and by the way that its stack takes through the plugin.
///
/// The way is made of whole functions, so that an unrolled loop, or a helper that is inlined many times, is one cause.
Draft& traced_through(Draft& draft, const std::string& library, std::string_view call, std::string_view variant = {});

/// Whether two such findings took the same way, whatever their calls and variants.
bool share_their_functions(const Draft& left, const Draft& right);

/// The source line, or else the address, of the plugin's innermost frame.
std::string site_in(const std::string& library, const Stack& stack);

/// What fingerprints call the thread and call of a moment. Unlike `actor`, it is never reworded.
std::string_view call_key(const Moment& moment);

/// Gives a finding the stack and the step of an observation.
Draft& as_seen_in(Draft& draft, const Observation& observation);

/// Gives a finding the last lines that the plugin printed.
Draft& with_output(Draft& draft, const Outcome& outcome);

/// Where a finding about a port as a whole points.
Place symbol_place(const Port& port);

/// The port that an observation names, or null if the plugin has scribbled over the number.
const Port* port_at(const Plugin& plugin, std::uint32_t index);

/// Likewise for a step.
const Step* step_at(const Script& script, std::uint32_t index);

/// For a finding that comes of comparing or measuring, up to and including a step.
Draft& as_measured_by(Draft& draft, std::uint32_t step);

/// The same for a script as a whole.
Draft& at_end(Draft& draft, const Script& script);

} // namespace lv2check
