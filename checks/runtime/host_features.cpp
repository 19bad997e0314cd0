// How a plugin uses the host's features, and answers for its own options and parameters.

#include "checks/runtime/anomaly_rules.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>
#include <lv2/log/log.h>
#include <lv2/morph/morph.h>
#include <lv2/options/options.h>
#include <lv2/patch/patch.h>
#include <lv2/resize-port/resize-port.h>
#include <lv2/urid/urid.h>
#include <lv2/worker/worker.h>

#include <algorithm>
#include <array>

namespace lv2check {
namespace {

const Rule feature_handle{{
  .id = "run/feature-handle",
  .severity = Severity::error,
  .spec = LV2_CORE__Feature,
  .summary = "Each function of the host gets the handle that came with it",
  .help = "this works only in hosts that ignore the handle or share one; pass the handle from the same struct or call",
}};

const Rule realtime_log{{
  .id = "realtime/log",
  .severity = Severity::error,
  .spec = LV2_LOG__Trace,
  .summary = "Audio calls log nothing but log:Trace",
  .help = "hosts print or lock for other entries; use log:Trace here, or log from the worker",
  .details = "This is a warning for a plugin that does not claim lv2:hardRTCapable.",
}};

const Rule log_type{{
  .id = "run/log-type",
  .severity = Severity::warning,
  .spec = LV2_LOG__Entry,
  .summary = "The type of a log entry is a mapped URI",
  .help = "map log:Error, log:Warning, log:Note or log:Trace first, as lv2_log_logger_init() does",
}};

const Rule realtime_map{{
  .id = "realtime/urid-map",
  .severity = Severity::warning,
  .spec = LV2_URID__map,
  .summary = "Audio calls map no URI",
  .help = "hosts lock and allocate to map a URI; map all of them in instantiate()",
}};

const Rule resize_use{{
  .id = "port/resize",
  .severity = Severity::warning,
  .spec = LV2_RESIZE_PORT__resize,
  .summary = "Only outputs are resized, and only in the audio calls",
  .help = "ask for the room in run(), or state rsz:minimumSize",
}};

const Rule options_use{{
  .id = "run/options",
  .severity = Severity::error,
  .spec = LV2_OPTIONS__interface,
  .summary = "A plugin leaves the host's options alone, and answers for its own as the header says",
  .help =
    "copy what you need from the array; in get(), fill in size, type and value, or return LV2_OPTIONS_ERR_BAD_KEY",
  .details = "Changing the host's array is an error. A wrong answer is a warning.",
}};

const Rule morph_by_itself{{
  .id = "port/morph-change",
  .severity = Severity::error,
  .spec = LV2_MORPH__AutoMorphPort,
  .summary = "An auto-morph port changes its type only when the host sets an option",
  .help = "the host keeps the old kind of buffer connected; change the type in set() alone",
}};

const Rule scheduling{{
  .id = "worker/schedule",
  .severity = Severity::error,
  .spec = LV2_WORKER__schedule,
  .summary = "Work is scheduled only from the audio calls, or from restore() with the scheduler that it was given",
  .help = "the host's queue is safe for one thread only; set a flag, and schedule in the next run()",
}};

const Rule unanswered{{
  .id = "parameter/get",
  .severity = Severity::warning,
  .spec = LV2_PATCH__Get,
  .summary = "A patch:Get for a readable parameter is answered",
  .help = "hosts and UIs cannot show the value; reply with a patch:Set on the atom output",
  .details = "The plugin has 8192 frames to answer.",
}};

const auto service_anomalies = std::to_array<AnomalyRule>({
  {Anomaly::wrong_handle, &feature_handle, "{call} passes a wrong handle to {detail}"},
  {Anomaly::log_type, &log_type, "{call} logs with a type that was never mapped"},
  {Anomaly::map_in_audio_call, &realtime_map, "{call} calls the host's {detail}()"},
  {Anomaly::resize_misused, &resize_use, "{call} calls resize() {detail}"},
  {Anomaly::options_changed, &options_use, "{call} changes the options that the host passed"},
  {Anomaly::options_status, &options_use, "{call} returns a status that is no LV2_Options_Status", Severity::warning},
  {Anomaly::options_unfilled, &options_use, "{call} returns success for {detail}, but gives no value",
   Severity::warning},
  {Anomaly::morph_changed, &morph_by_itself, "{port} changes its type by itself"},
  {Anomaly::schedule_outside_audio, &scheduling,
   "{call} uses the scheduler of instantiate(), which is only for the audio calls"},
  {Anomaly::schedule_expired, &scheduling, "{call} uses the scheduler of a restore() that has returned"},
});

/// The step of the run by which a question has had its time, if nothing else comes between.
std::optional<std::uint32_t> deadline_after(const Script& script, std::uint32_t question)
{
  const auto run = std::find_if_not(script.steps.begin() + question, script.steps.end(), is_a<step::Send>);
  return run != script.steps.end() && is_settling(*run)
           ? std::optional{static_cast<std::uint32_t>(run - script.steps.begin())}
           : std::nullopt;
}

void check_answers(const Playback& playback, Findings& findings)
{
  const Script& script = playback.script;
  for (std::uint32_t position = 0; position < script.steps.size(); ++position) {
    const auto* send = std::get_if<step::Send>(&script.steps[position]);
    const auto* get = send != nullptr ? std::get_if<message::Get>(&send->message) : nullptr;
    const Statement* claim =
      get != nullptr ? playback.plugin.resource.find(LV2_PATCH__readable, get->property) : nullptr;
    const std::optional<std::uint32_t> deadline = claim != nullptr ? deadline_after(script, position) : std::nullopt;
    if (!deadline) {
      continue;
    }
    bool is_answered = false;
    playback.outcome.each<seen::PatchOutput>([&](seen::PatchOutput /*fact*/, const Observation& answer) {
      is_answered =
        is_answered || (answer.moment.step == *deadline && (answer.text.empty() || answer.text == get->property));
    });
    if (!is_answered) {
      as_measured_by(
        findings.add(unanswered, claim->place(), "a patch:Get for {} is not answered", short_uri(get->property)),
        *deadline);
    }
  }
}

} // namespace

void check_services(const Playback& playback, Findings& findings)
{
  report_anomalies(service_anomalies, playback, findings);
  const AnomalyRule logging{Anomaly::log_in_audio_call, &realtime_log, "{call} posts a {detail}",
                            playback.plugin.lists_feature(LV2_CORE__hardRTCapable) ? Severity::error
                                                                                   : Severity::warning};
  report_anomalies({&logging, 1}, playback, findings);
  if (playback.outcome.is_whole()) {
    check_answers(playback, findings);
  }
}

} // namespace lv2check
