#include "checks/verdicts.hpp"

#include "checks/evidence.hpp"
#include "validator/model/uris.hpp"

#include <fmt/format.h>

namespace lv2check {

void pass_verdicts(std::span<const Verdict> verdicts, const Playback& playback, Findings& findings)
{
  playback.outcome.each<seen::Odd>([&](const seen::Odd& fact, const Observation& observation) {
    const auto verdict =
      std::find_if(verdicts.begin(), verdicts.end(), [&](const Verdict& known) { return known.oddity == fact.oddity; });
    if (verdict == verdicts.end()) {
      return;
    }
    // Outputs are read once the worker's calls are over too, but it is run() that answers for them.
    const Moment& moment = observation.moment;
    const std::string call =
      moment.phase == Phase::after_call
        ? std::string{call_name(is_audio_call(moment.call) || moment.call == Call::work ? Call::run : moment.call)}
        : actor(moment);
    const std::string& text = observation.text;
    const std::string detail = is_lv2_term(text) ? short_uri(text) : text;
    const Port* port = port_at(playback.plugin, fact.port);
    const std::string label = port != nullptr ? port->label() : "a port";
    const std::string message = fmt::format(fmt::runtime(verdict->message), fmt::arg("call", call),
                                            fmt::arg("port", label), fmt::arg("detail", detail));

    as_seen_in(findings.add(*verdict->rule, port != nullptr ? symbol_place(*port) : Place{}, "{}", message),
               observation)
      .caused_by(std::string{verdict->message} + (fact.oddity == Oddity::wrong_handle ? text : ""))
      .lowered_to(verdict->severity);
  });
}

} // namespace lv2check
