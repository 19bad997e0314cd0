#include "checks/runtime/anomaly_rules.hpp"

#include "checks/shared/evidence.hpp"
#include "validator/model/uris.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lv2check {

void report_anomalies(std::span<const AnomalyRule> rules, const Playback& playback, Findings& findings)
{
  playback.outcome.each<seen::Anomalous>([&](const seen::Anomalous& fact, const Observation& observation) {
    const auto entry =
      std::find_if(rules.begin(), rules.end(), [&](const AnomalyRule& known) { return known.anomaly == fact.anomaly; });
    if (entry == rules.end()) {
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
    const std::string message = fmt::format(fmt::runtime(entry->message), fmt::arg("call", call),
                                            fmt::arg("port", label), fmt::arg("detail", detail));

    as_seen_in(findings.add(*entry->rule, port != nullptr ? symbol_place(*port) : Place{}, "{}", message), observation)
      .caused_by(std::string{entry->first_message} + (fact.anomaly == Anomaly::wrong_handle ? text : ""))
      .lowered_to(entry->severity);
  });
}

} // namespace lv2check
