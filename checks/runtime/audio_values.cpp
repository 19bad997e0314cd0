#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"

#include <lv2/core/lv2.h>

#include <cmath>

namespace lv2check {
namespace {

constexpr std::string_view runaway = "runaway";

/// What grows becomes infinite in the end, and the finding that has got furthest tells of it.
int plainness(const Draft& draft)
{
  if (draft.cause == steady_growth) {
    return 0;
  }
  return draft.cause == runaway ? 1 : 2;
}

const Rule non_finite{{
  .id = "audio/non-finite",
  .severity = Severity::warning,
  .spec = LV2_CORE__AudioPort,
  .summary = "Audio and CV outputs hold no NaN or infinity",
  .help = "one such sample silences or blows up everything downstream; look for a division by zero, the logarithm of "
          "zero, an unstable filter or an uninitialised variable",
  .details = "The specification does not mention these values, so this is a warning. An output that keeps doubling, "
             "far above full scale, counts while it is still finite, and so does one that rises steadily in silence "
             "past +20 dBFS.",
  .traits = {Trait::mirrors_input, Trait::spreads_nan},
  .follows_from =
    [](const Draft& own, const Draft& other) {
      return other.rule == own.rule && plainness(other) > plainness(own) &&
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

const Rule denormals{{
  .id = "realtime/denormals",
  .severity = Severity::warning,
  .spec = LV2_CORE__hardRTCapable,
  .summary = "A sound that has faded does not leave the plugin computing on subnormal numbers",
  .help = "on many processors each such operation takes a hundred times as long, and not every host turns them off; "
          "set tiny values in each feedback path to zero, or turn on flush-to-zero for the length of run()",
  .details = "It counts once the processor's flag has stayed up for half a second of silence, and there is such an "
             "operation for at least every fourth frame. On ARM, only subnormal numbers in an output are seen.",
  .traits = {Trait::takes_time},
}};

} // namespace

const Rule& non_finite_rule()
{
  return non_finite;
}

void check_audio(const Playback& playback, Findings& findings)
{
  if (const Observation* observation = playback.outcome.find<seen::Subnormals>()) {
    Draft& draft =
      findings.add(denormals, {}, "run() goes on computing with subnormal numbers once its input has faded away");
    as_measured_by(as_seen_in(draft, *observation), observation->moment.step);
  }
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
