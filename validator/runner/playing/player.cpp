#include "validator/runner/playing/player.hpp"

#include "validator/protocol/wire.hpp"
#include "validator/runner/heap/counters.hpp"
#include "validator/runner/heap/guarded_heap.hpp"
#include "validator/runner/heap/memory_access.hpp"
#include "validator/runner/heap/tails.hpp"
#include "validator/runner/host/alterations.hpp"
#include "validator/runner/host/comma_locale.hpp"
#include "validator/runner/monitors/breakpoints.hpp"
#include "validator/runner/monitors/debugger.hpp"
#include "validator/runner/monitors/effort.hpp"
#include "validator/runner/monitors/leak_check.hpp"
#include "validator/runner/monitors/loaded_library.hpp"
#include "validator/runner/monitors/plugin_threads.hpp"
#include "validator/runner/monitors/process_state.hpp"
#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/monitors/static_data.hpp"
#include "validator/runner/monitors/thread_clock.hpp"
#include "validator/runner/monitors/tool_reports.hpp"
#include "validator/runner/playing/checkpoint.hpp"
#include "validator/runner/playing/concurrent_run.hpp"
#include "validator/runner/playing/dynamic_manifest.hpp"
#include "validator/runner/playing/instance.hpp"
#include "validator/runner/playing/interleaving.hpp"
#include "validator/runner/playing/library.hpp"
#include "validator/runner/playing/survey.hpp"
#include "validator/runner/ui/desk.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <deque>
#include <optional>
#include <utility>

namespace lv2check::runner {
namespace {

/// The state of the process takes system calls to read, so it is not read after each of thousands of runs.
constexpr unsigned runs_checked_singly = 4;

/// A thread that outlives its library crashes when it next wakes, which this gives it time for.
constexpr useconds_t time_for_stray_threads = 50000;

/// A call that touches signals is noticed at once, where system calls are trapped.
void check_state_after_runs()
{
  if (can_trap_system_calls()) {
    check_locale_and_directory(true);
  } else {
    check_process_state();
  }
}

class Player {
public:
  explicit Player(const Job& job) : job_{job}, host_{job}, library_features_{host_.features()} {}

  /// Returns whether there is a descriptor to play to.
  bool load()
  {
    if (!job_.generator.empty()) {
      open_dynamic_manifest(job_);
    }
    const unsigned held_before = job_.script.steps.empty() ? count_threads_and_files() : 0;
    handle_ = load_library(job_.binary);
    if (handle_ == nullptr) {
      return false;
    }

    tell_debugger_of_library(handle_);
    if (job_.script.steps.empty() && count_threads_and_files() == held_before) {
      record(seen::QuietLoad{});
    }
    if (job_.script.steps.empty()) {
      record(seen::LinkedCode{linked_code_bytes(handle_)});
    }
    if (job_.instrumentation && job_.uis.empty()) {
      instrument(handle_, *job_.instrumentation);
    }
    descriptor_ = library_.emplace(handle_, job_.bundle_path, library_features_.get()).find(job_.plugin_uri);
    if (descriptor_ != nullptr) {
      answer_queries(job_, job_.plugin_uri, descriptor_->extension_data);
    }
    if (job_.watches_static_data && !job_.is_under_tool) {
      watch_static_data(handle_);
    }
    return descriptor_ != nullptr;
  }

  /// Returns whether the whole script was played.
  bool play()
  {
    selected_ = 0;
    desk_.select(selected_);
    saved_.reset();
    for (position_ = 0; position_ < job_.script.steps.size() && can_go_on_; ++position_) {
      set_position(position_, 0);
      if (!is_a<step::Run>(job_.script.steps[position_])) {
        tell_debugger_of_step(position_, job_.script.steps[position_], *descriptor_);
      }
      if (job_.memory_access && job_.memory_access->step == position_) {
        access_memory(*job_.memory_access, handle_);
      }
      std::visit(*this, job_.script.steps[position_]);
      if (position_ == 0 && can_go_on_ && !job_.instrumentation) {
        offer_checkpoint();
      }
    }
    return can_go_on_;
  }

  bool has_instances() const
  {
    return std::any_of(instances_.begin(), instances_.end(),
                       [](const Instance& made) { return made.handle() != nullptr; });
  }

  /// The library has to outlive its instances, and a script that stops early leaves some.
  void close_library()
  {
    if (!has_instances()) {
      library_.reset();
    }
  }

  void operator()(const step::Instantiate& /*step*/)
  {
    current_[selected_] = &instances_.emplace_back(job_, selected_, *descriptor_, host_);
    can_go_on_ = instance().instantiate();
  }

  void operator()(const step::Cleanup& /*step*/) { instance().cleanup(); }

  void operator()(const step::RestoreDefaultState& /*step*/) { restore_data(job_.default_state); }
  void operator()(const step::Connect& step) { instance().connect(step); }
  void operator()(const step::Activate& /*step*/) { instance().activate(); }
  void operator()(const step::Deactivate& /*step*/) { instance().deactivate(); }
  void operator()(const step::SetControl& step)
  {
    instance().buffers().set_control(step);
    if (desk_.ui() != nullptr) {
      desk_.ui()->notify(step.port);
    }
  }

  void operator()(const step::SetSignal& step) { instance().buffers().set_signal(step); }
  void operator()(const step::Modulate& step) { instance().buffers().modulate(step); }
  void operator()(const step::SendMidi& step) { instance().buffers().queue(step.port, encode(step, host_)); }
  void operator()(const step::Select& step)
  {
    selected_ = step.instance;
    desk_.select(selected_);
    set_static_data_writer(selected_);
  }

  void operator()(const step::Run& step)
  {
    const double start = job_.measures_time ? thread_seconds() : 0;
    instance().count_instructions(position_ == last_run_ ? job_.staging.instructions_to_count : 0);
    for (std::uint32_t block = 0; block < step.blocks; ++block) {
      set_position(position_, block);
      if (block == 0 || block + 1 == step.blocks) {
        renew_probes(block + 1 == step.blocks && position_ == last_run_);
        close_block_tails();
      }
      if (block + 1 == step.blocks) {
        tell_debugger_of_step(position_, step, *descriptor_);
      }
      instance().run(step.frames);
      if (desk_.ui() != nullptr) {
        desk_.ui()->notify_of_outputs();
      }
    }
    if (job_.measures_time) {
      record(seen::Timing{thread_seconds() - start});
    }
    if (job_.staging.captures_controls) {
      instance().buffers().capture_controls();
    }
    if (position_ == last_run_ && job_.instrumentation) {
      tell_search_of_instance(*job_.instrumentation);
    }
    // A thread that only looks for work now and then is woken by no system call.
    let_threads_rest(true);
    ++runs_;
    const bool is_last =
      position_ + 1 == job_.script.steps.size() || is_a<step::Deactivate>(job_.script.steps[position_ + 1]);
    if (runs_ <= runs_checked_singly || is_last) {
      check_state_after_runs();
    }
  }

  void operator()(const step::RunTogether& step)
  {
    run_together(*current_[0], *current_[1], step, !job_.is_under_tool);
  }

  void operator()(const step::Reload& /*step*/)
  {
    close_library();
    unload_library(handle_);
    if (has_other_threads()) {
      usleep(time_for_stray_threads);
    }
    can_go_on_ = load();
    if (!can_go_on_) {
      record(seen::Abandoned{}, "the library does not load a second time");
    }
  }

  void operator()(const step::Send& step) { instance().buffers().queue(step.port, encode(step, host_, job_)); }

  void operator()(const step::Save& /*step*/)
  {
    saved_ = instance().save();
    if (job_.staging.captures_state && saved_->has_state) {
      record(seen::StateBytes{}, wire::encode(SavedState{host_.urids().uris(), saved_->state}));
    }
  }

  void operator()(const step::Restore& step)
  {
    if (step.source == step::StateSource::empty) {
      restore_data({});
    } else if (step.source == step::StateSource::saved && saved_) {
      Snapshot snapshot = *saved_;
      snapshot.ends_at_guard = alter(snapshot.state, step.alteration, host_.urids());
      instance().restore(snapshot);
    }
    for (const PresetState& preset : job_.presets) {
      if (preset.step == step) {
        restore_data(preset.state);
      }
    }
  }

  void operator()(const step::Reopen& step)
  {
    Instance& old = instance();
    std::optional<CommaLocale> locale;
    if (step.saves_with_decimal_comma) {
      locale.emplace(host_.files());
    }
    saved_ = old.save();
    locale.reset();
    const bool was_active = old.is_active();
    if (was_active) {
      old.deactivate();
    }
    (*this)(step::Cleanup{});
    (*this)(step::Instantiate{});
    if (can_go_on_) {
      if (!job_.default_state.empty()) {
        restore_data(job_.default_state);
      }
      (*this)(step::Restore{});
      instance().take_over(old, was_active);
    }
  }

  void operator()(const step::RunDuringState& step)
  {
    if (!step.is_restore) {
      saved_ = instance().save(step.frames);
    } else if (saved_) {
      instance().restore(*saved_, step.frames);
    }
  }

  void operator()(const step::Interleave& step)
  {
    const bool may_close_pages = !job_.is_under_tool && !is_under_debugger();
    interleave(step,
               {instance(), current_[1 - selected_], saved_, locate_library(handle_).variables(), may_close_pages});
  }

  void operator()(const step::GetOptions& /*step*/) { instance().get_options(); }
  void operator()(const step::SetBlockLength& step) { instance().set_block_length(step.frames); }
  void operator()(const step::Morph& step) { can_go_on_ = instance().morph(step); }

  void operator()(const step::OpenUi& step)
  {
    Instance* plugin = current_[selected_];
    can_go_on_ = desk_.open(step, *descriptor_, plugin != nullptr && plugin->handle() != nullptr ? plugin : nullptr);
  }

  template<class Kind>
  requires(Kind::traits.needs.has(Need::open_ui)) void operator()(const Kind& step) { desk_.play(step); }

private:
  Instance& instance() { return *current_[selected_]; }

  void tell_search_of_instance(const Instrumentation& wanted)
  {
    if (wanted.reads_counters) {
      record_counters();
    }
    std::string lines;
    for (const std::string& uri : wanted.lists_uris ? host_.urids().uris() : std::vector<std::string>{}) {
      lines.append(uri, 0, uri.find('\n')).append("\n");
    }
    if (!lines.empty()) {
      record(seen::MappedUris{}, lines);
    }
  }

  void restore_data(const State& state) { instance().restore({state}); }

  const Job& job_;
  Host host_;
  FeatureList library_features_;
  void* handle_ = nullptr;
  std::optional<PluginLibrary> library_;
  const LV2_Descriptor* descriptor_ = nullptr;
  std::deque<Instance> instances_;
  std::array<Instance*, instance_limit> current_{};
  std::optional<Snapshot> saved_;
  Desk desk_{job_, host_};
  std::uint32_t selected_ = 0;
  std::uint32_t position_ = 0;
  std::size_t last_run_ =
    static_cast<std::size_t>(job_.script.steps.rend() -
                             std::find_if(job_.script.steps.rbegin(), job_.script.steps.rend(), is_a<step::Run>)) -
    1;
  unsigned runs_ = 0;
  bool can_go_on_ = true;
};

/// Returns whether the script was played to its end.
bool play_and_search(Player& player, LeakSearch search)
{
  if (!player.play()) {
    return false;
  }
  if (search == LeakSearch::once) {
    check_leaks();
  }
  // What a library loses once is lost by the first check already, but an instance's losses grow. Two instances come
  // before that check, since the first one's memory may be known until the second replaces it.
  if (search == LeakSearch::growing && player.play() && check_leaks() && player.play()) {
    check_leaks();
  }
  return true;
}

} // namespace

bool play(const Job& job)
{
  // Threads that the plugin leaves running may still use the host's services, so those last until the next script.
  static Player* player = nullptr;
  static bool is_under_way = false;
  if (!is_under_way) {
    recycle_port_memory([] { delete std::exchange(player, nullptr); });
    player = new Player{job};
    effort = {};
  }
  const bool is_whole = (is_under_way || player->load()) && play_and_search(*player, job.leak_search);
  is_under_way = is_whole && job.staging.goes_on;
  if (job.staging.goes_on) {
    return is_whole;
  }
  player->close_library();
  remove_probes();
  finish_heap(player->has_instances());
  record(effort);
  return !player->has_instances();
}

} // namespace lv2check::runner
