#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"

#include <lv2/core/lv2.h>

#include <cmath>

namespace lv2check {
namespace {

constexpr std::string_view runaway = "runaway";

const Rule non_finite{{
  .id = "audio/non-finite",
  .severity = Severity::warning,
  .spec = LV2_CORE__AudioPort,
  .summary = "Audio and CV outputs hold no NaN or infinity",
  .help = "one such sample silences or blows up everything downstream; look for a division by zero, the logarithm of "
          "zero, an unstable filter or an uninitialised variable",
  .details = "The specification does not mention these values, so this is a warning. An output that keeps doubling, "
             "far above full scale, counts while it is still finite.",
  .traits = {Trait::mirrors_input},
  .follows_from =
    [](const Draft& own, const Draft& other) {
      return own.cause == runaway && other.rule == own.rule && other.cause != runaway &&
             other.finding.severity >= own.finding.severity;
    },
}};

const Rule unwritten{{
  .id = "audio/unwritten",
  .severity = Severity::warning,
  .spec = LV2_CORE__OutputPort,
  .summary = "run() writes every connected output",
  .help = "the host plays or shows whatever was in the buffer; write silence, or the current value, on every path",
  .details = "A control output counts only if it is still unwritten after two seconds of audio.",
}};

} // namespace

void check_audio(const Playback& playback, Findings& findings)
{
  playback.outcome.each<seen::Unwritten>([&](const seen::Unwritten& fact, const Observation& observation) {
    if (const Port* port = port_at(playback.plugin, fact.port)) {
      as_seen_in(port->kind == PortKind::control
                   ? findings.add(unwritten, symbol_place(*port), "run() never writes {}", port->label())
                   : findings.add(unwritten, symbol_place(*port), "run() leaves {} of {} frames of {} unwritten",
                                  fact.count, fact.frames, port->label()),
                 observation);
    }
  });
  playback.outcome.each<seen::Runaway>([&](seen::Runaway fact, const Observation& observation) {
    if (const Port* port = port_at(playback.plugin, fact.port)) {
      as_seen_in(findings.add(non_finite, symbol_place(*port), "{} grows without bound", port->label()), observation)
        .caused_by(runaway)
        .finding.message += ", past +150 dBFS in the last block";
    }
  });
  playback.outcome.each<seen::NonFinite>([&](const seen::NonFinite& fact, const Observation& observation) {
    if (const Port* port = port_at(playback.plugin, fact.port)) {
      as_seen_in(findings.add(non_finite, symbol_place(*port), "run() writes {} to {}",
                              std::isnan(fact.value) ? "NaN" : "infinity", port->label()),
                 observation)
        .finding.message += fmt::format(", from frame {} of the last block", fact.frame);
    }
  });
}

} // namespace lv2check
