#include "validator/engine/lab.hpp"

#include "checks/binary/binary_checks.hpp"
#include "checks/binary/loading.hpp"
#include "checks/runtime/comparisons/renders.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/base/text.hpp"
#include "validator/engine/bundle_run.hpp"
#include "validator/protocol/wire.hpp"
#include "validator/script/host/jobs.hpp"
#include "validator/script/host/state_data.hpp"
#include "validator/script/legality/legality.hpp"

#include <lv2/core/lv2.h>
#include <lv2/state/state.h>

#include <algorithm>

namespace lv2check {
namespace {

/// A thread of the plugin's that races with run() may give just two renders, which often repeat by chance.
constexpr int rounds_with_threads = 6;

constexpr std::size_t remembered_bytes_limit = std::size_t{16} << 20U;

/// After so many, the plugin is taken to have a thread that never rests, and nothing waits for that any more.
constexpr int restless_plays_limit = 2;

std::size_t size_of(const Outcome& outcome)
{
  std::size_t bytes = outcome.output.size();
  for (const Observation& observation : outcome.observations) {
    bytes += sizeof observation + observation.text.size() + observation.stack.size() * sizeof(Frame);
  }
  return bytes;
}

/// The search is told of all that has been reached, by a reference too.
void pass_on_coverage(const Outcome& reference, Outcome& subject)
{
  std::copy_if(reference.observations.begin(), reference.observations.end(), std::back_inserter(subject.observations),
               [](const Observation& seen) { return std::holds_alternative<seen::Reached>(seen.fact); });
}

std::string ui_library_in(const Job& job)
{
  return job.uis.empty() ? job.binary : job.uis.front().binary;
}

struct Renders {
  const Render& subject;
  const Render& reference;
  const std::optional<Render>& muted;
};

void report_difference(const Plugin& plugin, const Trial& trial, std::uint32_t port, const Renders& renders,
                       Examination& examination)
{
  const Port* output = port_at(plugin, port);
  if (output == nullptr) {
    return;
  }
  const std::optional<std::uint32_t> leaking_port =
    renders.muted ? find_difference(renders.subject, *renders.muted) : std::nullopt;
  std::deque<Draft>& drafts = examination.findings.drafts();
  const std::size_t earlier = drafts.size();
  trial.comparison->report({plugin, trial.script, examination.outcome}, {*output, leaking_port.has_value()},
                           examination.findings);
  // What leaks is told apart from what only differs, such as the phase of an oscillator.
  const Render& expected = leaking_port == port ? *renders.muted : renders.reference;
  if (drafts.size() > earlier) {
    measure_difference(*output, trial.script.host.sample_rate, renders.subject.at(port), expected.at(port),
                       drafts.back());
  }
}

} // namespace

const Draft* Examination::find(const Draft& like) const
{
  for (const Draft& draft : findings.drafts()) {
    if (draft.key() == like.key()) {
      return &draft;
    }
  }
  return nullptr;
}

const Draft* Examination::fatal_fault() const
{
  const auto& drafts = findings.drafts();
  const auto fault =
    std::find_if(drafts.begin(), drafts.end(), [](const Draft& draft) { return draft.has(Trait::ends_process); });
  // An overrun that has no end is stopped by the guarded heap.
  const auto overrun = std::find_if(drafts.rbegin(), drafts.rend(), [&](const Draft& draft) {
    return draft.needs_guarded_heap && outcome.was_cut_short();
  });
  return fault != drafts.end() ? &*fault : (overrun != drafts.rend() ? &*overrun : nullptr);
}

Lab::Lab(const Bundle& bundle, const Plugin& plugin, const Limits& limits, std::vector<Preset> presets)
  : bundle_{bundle}, plugin_{plugin}, limits_{limits}, presets_{std::move(presets)},
    own_{own_runtime(bundle.binaries.at(plugin.binary), limits.sysroot)}, sanitizer_{stock_sanitizer_runtime(
                                                                            bundle.binaries.at(plugin.binary))},
    brief_sanitizer_{with_short_stacks(sanitizer_)}, valgrind_{valgrind_runtime()}, graphical_{with_display(own_)}
{}

const Runtime& Lab::runtime(RuntimeKind kind) const
{
  if (kind == RuntimeKind::display) {
    return graphical_;
  }
  if (own_.tool != Runtime::Tool::none || own_.emulator || kind == RuntimeKind::plain) {
    return own_;
  }
  return kind == RuntimeKind::sanitizer ? sanitizer_ : valgrind_;
}

std::string Lab::obstacle(const Trial& trial) const
{
  if (trial.runtime == RuntimeKind::display && !has_display()) {
    return "DISPLAY is not set";
  }
  if (own_.emulator && (trial.runtime == RuntimeKind::sanitizer || trial.runtime == RuntimeKind::valgrind)) {
    return std::string{trial.runtime == RuntimeKind::valgrind ? "valgrind" : "AddressSanitizer"} +
           " does not work under qemu";
  }
  if (own_.emulator && trial.comparison != nullptr && trial.comparison->measures_time) {
    return "the time that qemu takes says nothing of the real processor";
  }
  if (trial.runtime == RuntimeKind::valgrind && own_.is_instrumented) {
    return "the plugin is built with a sanitizer, which valgrind cannot run";
  }
  if (trial.runtime == RuntimeKind::sanitizer && own_.tool == Runtime::Tool::thread_sanitizer) {
    return "the plugin is built with ThreadSanitizer, which excludes AddressSanitizer";
  }
  if (trial.comparison != nullptr && trial.comparison->needs_own_heap && own_.tool != Runtime::Tool::none) {
    return "under a sanitizer, lv2check does not control what fresh memory holds";
  }
  return runtime(trial.runtime).missing.empty() ? "" : runtime(trial.runtime).missing + " is not installed";
}

bool Lab::can_share_process(const Trial& trial) const
{
  const HostSetup& host = trial.script.host;
  // Breakpoints would not outlast a reload, and would change how threads meet.
  const auto needs_own_process = [](const Step& step) {
    return is_a<step::Reload>(step) || needs(step, Need::second_thread);
  };
  return trial.runtime == RuntimeKind::plain &&
         (trial.comparison == nullptr || (!trial.comparison->needs_own_process && !is_instrumented())) &&
         !host.withholds_features && !host.ignores_plugin_threads && host.worker != WorkerMode::threaded &&
         std::none_of(trial.script.steps.begin(), trial.script.steps.end(), needs_own_process);
}

bool Lab::is_clean_under_sanitizer(const Script& script)
{
  if (&runtime(RuntimeKind::sanitizer) != &sanitizer_ || !sanitizer_.missing.empty() ||
      find_violation(plugin_, script)) {
    return false;
  }
  Job job = job_for({"", script, RuntimeKind::sanitizer});
  job.leak_search = LeakSearch::once;
  const Outcome outcome = play(std::move(job), RuntimeKind::sanitizer, {.needs_leak_stacks = false});
  const Observation* check = outcome.find<seen::LeakCheck>();
  Findings findings;
  check_memory_pass({plugin_, script, outcome}, findings);
  return outcome.is_whole() && findings.drafts().empty() && check != nullptr &&
         std::get<seen::LeakCheck>(check->fact).has_leaks == 0;
}

Outcome Lab::play_session(const Script& script, const SavedState* state)
{
  Job job = job_for({"", script});
  job.capture = Capture::outputs;
  job.captures_state = true;
  if (state != nullptr) {
    const step::Restore given{step::StateSource::preset};
    std::replace(job.script.steps.begin(), job.script.steps.end(), Step{step::Restore{step::StateSource::empty}},
                 Step{given});
    job.presets = {{given, state->state}};
    job.uris = state->uris;
    job.default_state = has_default_state(plugin_) ? read_state(plugin_.resource, job.uris).value_or(State{}) : State{};
  }
  return play(std::move(job), RuntimeKind::plain, {});
}

Outcome Lab::play(Job job, RuntimeKind kind, const PlayOptions& options)
{
  // Preloaded, a library would have set itself up before the heap was shifted or its junk chosen.
  job.may_preload = job.may_preload && !job.shifts_heap;
  const Runtime& chosen =
    &runtime(kind) == &sanitizer_ && !options.needs_leak_stacks ? brief_sanitizer_ : runtime(kind);
  job.may_resume = options.may_resume;
  if (!options.needs_closing) {
    job.script.steps.resize(open_length(job.script));
  }
  job.seconds_for_threads = restless_plays_ < restless_plays_limit ? job.seconds_for_threads : 0;
  // Shrinking tries the same small scripts for each finding, and the same reference for each candidate.
  const std::string key = options.needs_fresh_play ? ""
                                                   : fmt::format("{} {} {}", static_cast<const void*>(&chosen),
                                                                 options.may_share_process, wire::encode(job));
  if (const auto known = remembered_.find(key); known != remembered_.end()) {
    return known->second;
  }
  Outcome outcome = options.instrumentation || options.may_share_process
                      ? play_in_shared_process(std::move(job), options)
                      : supervisor_for(chosen).play(std::move(job), options.timeouts);
  has_own_threads_ = has_own_threads_ || (&chosen == &own_ && outcome.has_any<seen::OwnThreads>());
  restless_plays_ += outcome.has_any<seen::RestlessThreads>() ? 1 : 0;
  if (!key.empty() && remembered_bytes_ < remembered_bytes_limit && !outcome.has_any<seen::Hang, seen::Overtime>()) {
    remembered_bytes_ += key.size() + size_of(outcome);
    remembered_.emplace(key, outcome);
  }
  return outcome;
}

Supervisor& Lab::supervisor_for(const Runtime& runtime)
{
  std::unique_ptr<Supervisor>& kept = supervisors_[&runtime];
  if (!kept) {
    kept = std::make_unique<Supervisor>(limits_, runtime);
  }
  return *kept;
}

Outcome Lab::play_in_shared_process(Job job, const PlayOptions& options)
{
  std::unique_ptr<Supervisor>& kept = options.instrumentation ? search_supervisor_ : shrinking_supervisor_;
  if (!kept) {
    // The runner for fresh processes is idle, and may not be needed again.
    supervisor_for(own_);
    kept = std::move(supervisors_[&own_]);
  }
  Supervisor& supervisor = *kept;
  job.instrumentation = options.instrumentation.value_or(Instrumentation{.keeps_player = true});
  if (options.instrumentation && !supervisor.has_waiting_player()) {
    job.instrumentation->blocks = watched_blocks_();
  }
  return supervisor.play(std::move(job), options.timeouts);
}

bool Lab::discover(Findings& findings)
{
  const Statement& link = *plugin_.resource.first(LV2_CORE__binary);
  if (!can_start(own_, link, "run", findings)) {
    return false;
  }
  Job job = discovery_job(bundle_, plugin_);
  job.queries = extension_queries(plugin_.resource, false);
  Outcome outcome = play(job, RuntimeKind::plain, {});
  if (const Observation* protections = outcome.find<seen::Protections>()) {
    const std::vector<std::string_view> names = split(protections->text, ',');
    protections_.emplace(names.begin(), names.end());
  }
  if (outcome.has_any<seen::Abandoned>()) {
    findings.give_up("run",
                     (own_.emulator ? "the library needs qemu, and " : "the library is built with a sanitizer, and ") +
                       outcome.find<seen::ToolError>()->text);
    return false;
  }
  if (outcome.was_cut_short() && outcome.last_moment.call == Call::extension_data) {
    // Hosts that ask for nothing can still use the plugin.
    check_endings(plugin_.binary, outcome, findings);
    job.queries.clear();
    outcome = play(job, RuntimeKind::plain, {});
  }
  may_preload_ = outcome.has_any<seen::QuietLoad>() &&
                 !outcome.has_any<seen::ProcessChange, seen::NeedsMathsLibrary>() && job.generator.empty();
  offers_state_ = offers_extension({link, job, outcome}, LV2_STATE__interface);
  check_extensions(plugin_.resource, {link, job, outcome}, findings);
  const std::size_t earlier = findings.drafts().size();
  const bool is_usable = check_discovery(plugin_, {link, job, outcome}, findings);
  for (std::size_t index = earlier; index < findings.drafts().size(); ++index) {
    Draft& draft = findings.drafts()[index];
    draft.finding.prevents_loading = draft.has(Trait::ends_process) && draft.is_error();
  }
  return is_usable;
}

Job Lab::job_for(const Trial& trial) const
{
  Job job = playing_job(bundle_, plugin_, trial.script, presets_, known_ports_);
  job.leak_search = trial.runtime == RuntimeKind::sanitizer ? LeakSearch::growing : LeakSearch::none;
  job.may_preload = may_preload_;
  if (trial.comparison != nullptr) {
    job.capture = trial.comparison->capture;
    job.measures_time = trial.comparison->measures_time;
    job.watches_static_data = trial.comparison->watches_static_data;
    job.may_preload = may_preload_ && !trial.comparison->needs_own_heap;
  }
  return job;
}

void Lab::compare(const Trial& trial, const RenderPlan& plan, const PlayOptions& options, Examination& examination)
{
  const auto render = [&](const Rendering& rendering, bool shifts_heap) -> std::optional<Render> {
    if (find_violation(plugin_, rendering.script)) {
      examination.findings.skip("comparing renders", "a reference is not a script that a host may play");
      return std::nullopt;
    }
    Job job = job_for(trial.with(rendering.script));
    job.shifts_heap = shifts_heap;
    const Outcome outcome = play(std::move(job), trial.runtime, options);
    pass_on_coverage(outcome, examination.outcome);
    if (!outcome.is_whole()) {
      examination.findings.skip("comparing renders", "a reference did not get to its end");
      examination.failed_references.push_back(rendering.script);
      return std::nullopt;
    }
    return read_render(outcome, rendering.first_step);
  };
  const auto repeats = [&](const Rendering& rendering, const Render& first, bool shifts_heap) {
    const std::optional<Render> again = render(rendering, shifts_heap);
    return again && !find_difference(*again, first, repeatability);
  };

  const Render subject = read_render(examination.outcome, plan.subject.first_step);
  const std::optional<Render> reference =
    subject.empty() && !trial.comparison->needs_own_heap ? std::nullopt : render(plan.reference, false);
  const std::optional<std::uint32_t> port = reference ? find_difference(subject, *reference) : std::nullopt;
  if (!port) {
    return;
  }
  // The subject comes again after the reference, so that a seed taken from the clock cannot change just between the
  // two.
  const bool is_racing = std::any_of(trial.script.steps.begin(), trial.script.steps.end(),
                                     [](const Step& step) { return std::holds_alternative<step::RunTogether>(step); });
  const auto still_differs = [&] {
    const std::optional<Render> again = render(plan.subject, false);
    return again && find_difference(*again, *reference);
  };
  const int rounds = has_own_threads_ ? rounds_with_threads : 1;
  for (int round = 0; options.proves_determinism && round < rounds; ++round) {
    if (!(is_racing ? still_differs() : repeats(plan.subject, subject, false)) ||
        !repeats(plan.reference, *reference, true)) {
      examination.findings.skip("comparing renders", "the plugin's output differs from one run to the next");
      return;
    }
  }
  if (const std::optional<Render> control = plan.control ? render(*plan.control, false) : reference;
      !control || find_difference(*control, *reference, repeatability)) {
    examination.findings.skip("comparing renders", "the plugin's output depends on how long it has run");
    return;
  }
  const std::optional<Render> muted = plan.muted ? render(*plan.muted, false) : std::nullopt;
  report_difference(plugin_, trial, *port, {subject, *reference, muted}, examination);
}

Examination Lab::examine(const Trial& trial, const PlayOptions& options)
{
  Job job = job_for(trial);
  const std::string ui_library = ui_library_in(job);
  Examination examination{{}, play(std::move(job), trial.runtime, options)};
  const Playback playback{plugin_, trial.script, examination.outcome};
  Findings& findings = examination.findings;
  if (trial.runtime == RuntimeKind::display) {
    check_ui_playback(playback, ui_library, findings);
    return examination;
  }
  if (&runtime(trial.runtime) != &own_) {
    check_memory_pass(playback, findings);
    return examination;
  }
  if (trial.comparison == nullptr || !trial.comparison->watches_static_data) {
    check_playback(playback, findings);
  }
  if (!examination.outcome.is_whole()) {
    return examination;
  }
  if (const std::optional<RenderPlan> plan = trial.plan()) {
    compare(trial, *plan, options, examination);
  } else if (trial.comparison != nullptr && trial.comparison->measure != nullptr) {
    trial.comparison->measure(playback, findings);
  }
  return examination;
}

} // namespace lv2check
