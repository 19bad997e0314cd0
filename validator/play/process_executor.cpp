#include "validator/play/process_executor.hpp"

#include "validator/play/second_looks.hpp"
#include "validator/script/legality/legality.hpp"

#include <algorithm>

namespace lv2check {
namespace {

/// A call that outlasts this is a suspect. Only the whole timeout makes it a finding.
constexpr double short_timeout_seconds = 1;
constexpr double share_for_cornering = 0.03;
/// Drawing with no graphics card is slow, so the short timeouts of a UI are longer.
constexpr double slowness_of_drawing = 3;

/// Whether a script shows the same in a process that plays others too, as far as can be told beforehand.
bool can_share_process(const Script& script, const Watch& watch)
{
  const HostSetup& host = script.host;
  // Breakpoints would not outlast a reload, and would change how threads meet.
  const auto needs_own_process = [](const Step& step) {
    return is_a<step::Reload>(step) || needs(step, Need::second_thread);
  };
  return watch.runtime == RuntimeKind::plain && !watch.needs_own_process && !host.withholds_features &&
         !host.ignores_plugin_threads && host.worker != WorkerMode::threaded &&
         std::none_of(script.steps.begin(), script.steps.end(), needs_own_process);
}

bool sends_object(const Step& step)
{
  return message_in<message::Object>(step) != nullptr || message_in<message::Unknown>(step) != nullptr;
}

/// Hunts play each script once, but several may be held against one reference.
bool may_come_again(const Watch& watch, Purpose purpose)
{
  return !watch.memory_access &&
         (purpose != Purpose::hunt || (watch.part == Part::reference && watch.capture == Capture::sound));
}

} // namespace

ProcessExecutor::ProcessExecutor(const Bundle& bundle, const Plugin& plugin, const Limits& limits,
                                 std::vector<Preset> presets)
  : bundle_{bundle}, plugin_{plugin}, limits_{limits}, presets_{std::move(presets)}, runtimes_{bundle, plugin, limits}
{}

Job ProcessExecutor::job_for(const Script& script, const Watch& watch)
{
  Job job = playing_job(bundle_, plugin_, script, presets_, known_data_);
  if (watch.runtime == RuntimeKind::sanitizer) {
    job.leak_search = watch.checks_leaks_once ? LeakSearch::once : LeakSearch::growing;
  }
  job.capture = watch.capture;
  job.first_captured_step = first_captured_step(script, watch);
  job.measures_time = watch.measures_time;
  job.watches_static_data = watch.watches_static_data;
  job.shifts_heap = watch.shifts_heap;
  job.memory_access = watch.memory_access;
  // Preloaded, a library would have set itself up before the heap was shifted or its junk chosen.
  job.may_preload = may_preload_ && !watch.needs_own_heap && !watch.shifts_heap;
  return job;
}

Outcome ProcessExecutor::play(const Script& script, const Watch& watch, Purpose purpose)
{
  const Runtime& runtime = runtimes_.for_watch(watch);
  if (purpose == Purpose::confirm) {
    return confirm(job_for(script, watch), runtime);
  }
  const std::string key = may_come_again(watch, purpose) ? OutcomeCache::key_of(script, watch, purpose) : "";
  if (const Outcome* known = cache_.find(key)) {
    return *known;
  }

  const Lane lane = lane_for(script, watch, purpose);
  Job job = job_for(script, watch);
  if (purpose == Purpose::hunt) {
    did_hunt_reuse_player_.reset();
  }
  if (lane == Lane::hunts) {
    job.instrumentation = instrumentation_for_hunt(watch);
    job.instrumentation->lists_uris = std::any_of(script.steps.begin(), script.steps.end(), sends_object);
  } else if (lane == Lane::sketches) {
    job.instrumentation = Instrumentation{.keeps_player = true};
  } else if (!watch.ui_blocks.empty()) {
    job.instrumentation = Instrumentation{.blocks = watch.ui_blocks};
  } else {
    job.may_resume = (purpose == Purpose::shrink || purpose == Purpose::sketch) && !runtime.has_display;
    job.script.steps.resize(watch.omits_closing ? open_length(script) : script.steps.size());
  }
  Outcome outcome = supervise(std::move(job), runtime, lane, timeouts_for(script, watch, purpose));
  // Whether one is to blame for anything is settled only for what is confirmed.
  outcome.erase<seen::SandboxRefusal>();
  if (!key.empty() && (purpose != Purpose::hunt || outcome.is_whole())) {
    cache_.keep(key, outcome);
  }
  return outcome;
}

Outcome ProcessExecutor::play_job(const Job& job)
{
  return confirm(job, runtimes_.own());
}

Outcome ProcessExecutor::play_plainly(Job job)
{
  return supervise(std::move(job), runtimes_.own(), Lane::fresh, {});
}

void ProcessExecutor::end_hunts()
{
  watched_blocks_ = nullptr;
  std::erase_if(supervisors_, [](const auto& entry) { return entry.first.second != Lane::fresh; });
}

void ProcessExecutor::blame_hunt(const Script& script)
{
  if (!did_hunt_reuse_player_ || (!*did_hunt_reuse_player_ && is_blind())) {
    // It used no trick.
    return;
  }
  const HuntingGround::Breakpoints before = ground_.breakpoints();
  ground_.blame(script, *did_hunt_reuse_player_);
  // A refusal leaves the player waiting, with whatever made it refuse.
  if (before != ground_.breakpoints() || supervisor_for(runtimes_.own(), Lane::hunts).has_waiting_player()) {
    supervisors_.erase({&runtimes_.own(), Lane::hunts});
  }
}

ProcessExecutor::Lane ProcessExecutor::lane_for(const Script& script, const Watch& watch, Purpose purpose) const
{
  if (!can_share_process(script, watch)) {
    return Lane::fresh;
  }
  // An overrun of the ordinary heap would strike the scripts that follow.
  if (purpose == Purpose::hunt && script.host.heap != HeapLayout::ordinary) {
    return Lane::hunts;
  }
  const bool can_keep_player = ground_.keeps_player() && !runtimes_.own().is_instrumented;
  return purpose == Purpose::sketch && can_keep_player && !starts_slowly_ ? Lane::sketches : Lane::fresh;
}

TimeoutShares ProcessExecutor::timeouts_for(const Script& script, const Watch& watch, Purpose purpose) const
{
  const bool has_ui = watch.runtime == RuntimeKind::display;
  const double slowness = has_ui ? slowness_of_drawing : 1;
  if (purpose == Purpose::corner) {
    return {share_for_cornering * slowness, open_length(script) <= 1 ? share_for_cornering * slowness : 1};
  }
  const bool is_hasty = !is_patient_ && (watch.runtime == RuntimeKind::plain || has_ui);
  return {is_hasty ? std::min(1.0, slowness * short_timeout_seconds / limits_.call_seconds) : 1};
}

Supervisor& ProcessExecutor::supervisor_for(const Runtime& runtime, Lane lane)
{
  std::unique_ptr<Supervisor>& kept = supervisors_[{&runtime, lane}];
  if (!kept && lane == Lane::hunts) {
    // The runner for fresh processes is idle, and may not be needed again.
    kept = std::move(supervisors_[{&runtime, Lane::fresh}]);
  }
  if (!kept) {
    kept = std::make_unique<Supervisor>(limits_, runtime);
  }
  return *kept;
}

Instrumentation ProcessExecutor::instrumentation_for_hunt(const Watch& watch)
{
  // A sanitizer's reports are read only once its player has ended.
  Instrumentation instrumentation{.keeps_player = ground_.keeps_player() && !runtimes_.own().is_instrumented};
  did_hunt_reuse_player_ = supervisor_for(runtimes_.own(), Lane::hunts).has_waiting_player();
  if (is_blind() || !watched_blocks_) {
    return instrumentation;
  }
  instrumentation.probes = watch.probes;
  instrumentation.reads_counters = watch.capture == Capture::nothing;
  instrumentation.spares_set_up = ground_.breakpoints() == HuntingGround::Breakpoints::in_audio_calls;
  if (!*did_hunt_reuse_player_) {
    instrumentation.blocks = watched_blocks_();
  }
  return instrumentation;
}

Outcome ProcessExecutor::confirm(const Job& job, const Runtime& runtime)
{
  const PlayJob play_afresh = [&](const Job& variant) { return supervise(variant, runtime, Lane::fresh, {}); };
  Job described = job;
  described.heap_watch.records_stacks = true;
  Outcome outcome = play_afresh(described);
  settle_refusals(described, play_afresh, outcome);
  catch_late_writes(described, play_afresh, outcome);
  return outcome;
}

Outcome ProcessExecutor::supervise(Job job, const Runtime& runtime, Lane lane, const TimeoutShares& timeouts)
{
  if (restless_plays_ >= budget::restless_plays.amount) {
    job.seconds_for_threads = 0;
    ledger_.note(budget::restless_plays, restless_plays_);
  }
  const bool has_ordinary_heap = job.script.host.heap == HeapLayout::ordinary;
  Outcome outcome = supervisor_for(runtime, lane).play(std::move(job), timeouts);
  if (outcome.has_any<seen::ScratchFull>()) {
    return {{{seen::ScratchFull{}}, {seen::Abandoned{}}}};
  }
  // What a preloaded library has allocated for itself is guarded whatever the script asks for.
  if (has_ordinary_heap) {
    outcome.erase<seen::HeapFault>();
  }
  has_seen_threads_ = has_seen_threads_ || (&runtime == &runtimes_.own() && outcome.has_any<seen::OwnThreads>());
  starts_slowly_ = starts_slowly_ || (&runtime == &runtimes_.own() && outcome.has_any<seen::SlowStart>());
  has_heard_sound_ = has_heard_sound_ || outcome.has_any<seen::Sounded>();
  restless_plays_ += outcome.has_any<seen::RestlessThreads>() ? 1U : 0U;
  outcome.each<seen::LimitHit>([&](const seen::LimitHit& hit, const Observation& observation) {
    if (const Budget* limit = budget::named(observation.text)) {
      ledger_.note(*limit, hit.done, hit.wanted);
    }
  });
  return outcome;
}

} // namespace lv2check
