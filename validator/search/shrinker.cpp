#include "validator/search/shrinker.hpp"

#include "validator/base/containers.hpp"
#include "validator/script/guesses.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/host/rates.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/script_builder.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace lv2check {
namespace {

/// A fault that needs some step from each of this many parts of its script needs its sheer bulk.
constexpr std::size_t parts_of_a_bulky_fault = 12;

constexpr int tries_for_the_host = 32;

constexpr std::ptrdiff_t most_gestures_of_a_short_fault = 4;

template<class... Kinds>
void erase_all(std::vector<Step>& steps)
{
  (std::erase_if(steps, is_a<Kinds>), ...);
}

bool is_life_step(const Step& step)
{
  return has_role(step, {Role::stage, Role::closing});
}

bool is_input(const Step& step)
{
  return has_role(step, {Role::setting, Role::event, Role::call}) && !is_a<step::SetSignal>(step);
}

/// Runs of one length that follow each other become one step.
void join_runs(Script& script)
{
  std::vector<Step> steps;
  for (Step& step : script.steps) {
    const auto* run = std::get_if<step::Run>(&step);
    auto* last = run != nullptr && !steps.empty() ? std::get_if<step::Run>(&steps.back()) : nullptr;
    if (last != nullptr && last->frames == run->frames) {
      last->blocks += run->blocks;
    } else {
      steps.push_back(std::move(step));
    }
  }
  script.steps = std::move(steps);
}

/// All inputs first, and then as many blocks as before, each of the longest length, in one step.
void merge_runs(Script& script)
{
  step::Run merged{0, 0};
  auto last = script.steps.end();
  for (auto step = script.steps.begin(); step != script.steps.end(); ++step) {
    if (const auto* run = std::get_if<step::Run>(&*step)) {
      merged = {std::max(merged.frames, run->frames), merged.blocks + run->blocks};
      last = step;
    }
  }
  if (last != script.steps.end() && merged.frames > 0) {
    *last = merged;
    script.steps.erase(std::remove_if(script.steps.begin(), last,
                                      [](const Step& step) { return std::holds_alternative<step::Run>(step); }),
                       last);
  }
}

/// Only the last run, and only the last setting of each control.
void keep_last_state(Script& script)
{
  std::set<std::uint32_t> ports;
  bool has_run = false;
  std::vector<Step> kept;
  for (; !script.steps.empty(); script.steps.pop_back()) {
    Step& step = script.steps.back();
    const auto* set = std::get_if<step::SetControl>(&step);
    const bool is_outdated = set != nullptr ? !ports.insert(set->port).second
                                            : std::holds_alternative<step::Run>(step) && std::exchange(has_run, true);
    if (!is_outdated) {
      kept.push_back(std::move(step));
    }
  }
  script.steps.assign(kept.rbegin(), kept.rend());
}

/// Thousands of runs in all become as many of the last one, since a fault that needs them may only count calls.
void gather_runs(Script& script)
{
  constexpr std::uint32_t many_runs = 1000;
  const std::uint64_t count = count_runs(script);
  if (count >= many_runs) {
    keep_last_state(script);
    std::get<step::Run>(*std::find_if(script.steps.begin(), script.steps.end(), is_a<step::Run>)).blocks =
      static_cast<std::uint32_t>(count);
  }
}

/// Each gesture is dear, and a fault seldom needs more than the last few.
void keep_last_gestures(Script& script, std::ptrdiff_t count)
{
  std::ptrdiff_t spare = std::count_if(script.steps.begin(), script.steps.end(), is_gesture) - count;
  std::erase_if(script.steps, [&](const Step& step) { return is_gesture(step) && spare-- > 0; });
}

Script with_longer_runs(Script script, std::uint32_t factor)
{
  for (Step& step : script.steps) {
    if (auto* run = std::get_if<step::Run>(&step)) {
      run->blocks *= factor;
    }
  }
  return script;
}

/// The order that most hosts keep.
void connect_before_activating(Script& script)
{
  const auto connection = std::find_if(script.steps.begin(), script.steps.end(), is_a<step::Connect>);
  const auto activation = std::find_if(script.steps.begin(), connection, is_a<step::Activate>);
  if (connection != script.steps.end()) {
    std::rotate(activation, connection, connection + 1);
  }
}

class Shrinker {
public:
  Shrinker(const Plugin& plugin, Script script, const std::function<bool(const Script&)>& still_fails, int budget)
    : plugin_{plugin}, best_{std::move(script)}, still_fails_{still_fails}, budget_{budget}
  {}

  bool has_run_out() const { return budget_ <= 0; }

  Script run()
  {
    // Sanitizers do not tell in which step a fault came, and many are in instantiate() or cleanup().
    attempt([](Script& script) { script.steps.resize(1); });
    // A guess makes a warning of whatever it is a part of.
    attempt([](Script& script) {
      std::erase_if(script.steps, [](const Step& step) { return guess_in(step) != Guess::none; });
    });
    for (std::ptrdiff_t count = 1; count <= most_gestures_of_a_short_fault; count *= 2) {
      attempt([&](Script& script) { keep_last_gestures(script, count); });
    }
    attempt([](Script& script) {
      if (std::any_of(script.steps.begin(), script.steps.end(), is_a<step::LookAtUi>)) {
        erase_all<step::Run, step::IdleUi>(script.steps);
      }
    });
    // Once a script is as short as one rate allows, it may be too short for another.
    choose_ordinary_rate();
    attempt(keep_last_state);
    attempt(gather_runs);
    // Most faults need none of a whole kind of step, which one attempt each finds out.
    attempt([](Script& script) { erase_all<step::SetControl>(script.steps); });
    attempt([](Script& script) { erase_all<step::SendMidi>(script.steps); });
    attempt([](Script& script) { erase_all<step::Send>(script.steps); });
    attempt([](Script& script) { erase_all<step::SetSignal>(script.steps); });
    remove_life_steps();
    for (std::size_t size = 0; size != best_.steps.size() && budget_ > 0;) {
      size = best_.steps.size();
      attempt(merge_runs);
      remove_loose_steps();
      remove_life_steps();
    }
    attempt(connect_before_activating);
    simplify_host();
    for (std::size_t position = 0; position < best_.steps.size(); ++position) {
      simplify_step(position);
    }
    // Shorter runs may fit the usual host.
    simplify_host();
    return best_;
  }

  Script run_on_inputs()
  {
    may_go_ = is_input;
    attempt([](Script& script) { erase_all<step::SetControl>(script.steps); });
    attempt([](Script& script) { erase_all<step::SendMidi>(script.steps); });
    attempt([](Script& script) { erase_all<step::Send>(script.steps); });
    remove_loose_steps();
    attempt(join_runs);
    return best_;
  }

private:
  /// The positions of the steps that may be left out one by one.
  std::vector<std::size_t> loose_steps() const
  {
    std::vector<std::size_t> positions;
    for (std::size_t position = 0; position < best_.steps.size(); ++position) {
      if (may_go_(best_.steps[position])) {
        positions.push_back(position);
      }
    }
    return positions;
  }

  template<class Change>
  bool attempt(Change change)
  {
    if (budget_ <= 0) {
      return false;
    }
    Script candidate = best_;
    change(candidate);
    candidate = finished(std::move(candidate));
    const auto length = [](const Script& script) { return std::pair{open_length(script), script.steps.size()}; };
    if (candidate == best_ || length(candidate) > length(best_) || find_violation(plugin_, candidate)) {
      return false;
    }
    --budget_;
    const bool fails = still_fails_(candidate);
    if (fails) {
      best_ = std::move(candidate);
    }
    return fails;
  }

  /// Halves first, then quarters, and so on down to single steps.
  void remove_loose_steps()
  {
    for (std::size_t chunk = (loose_steps().size() + 1) / 2; chunk > 0 && budget_ > 0;
         chunk = chunk == 1 ? 0 : (chunk + 1) / 2) {
      std::vector<std::size_t> positions = loose_steps();
      const std::size_t count = positions.size();
      for (std::size_t first = 0; first < positions.size() && budget_ > 0;) {
        const bool is_removed = attempt([&](Script& script) {
          for (std::size_t index = std::min(first + chunk, positions.size()); index-- > first;) {
            script.steps.erase(script.steps.begin() + static_cast<std::ptrdiff_t>(positions[index]));
          }
        });
        positions = is_removed ? loose_steps() : positions;
        first += is_removed ? 0 : chunk;
      }
      if (positions.size() == count && count / chunk >= parts_of_a_bulky_fault) {
        return;
      }
    }
  }

  /// Such steps can go only in groups, like a deactivation with the next activation. Most tries are illegal, and free.
  void remove_life_steps()
  {
    attempt([](Script& script) { erase_all<step::Activate, step::Deactivate>(script.steps); });

    for (std::size_t first = 0; first < best_.steps.size() && budget_ > 0; ++first) {
      for (std::size_t end = std::min(best_.steps.size(), first + 40); end > first && is_life_step(best_.steps[first]);
           --end) {
        const bool ends_well = is_life_step(best_.steps[end - 1]);
        const auto erase = [&](Script& script) {
          script.steps.erase(script.steps.begin() + static_cast<std::ptrdiff_t>(first),
                             script.steps.begin() + static_cast<std::ptrdiff_t>(end));
        };
        if (ends_well && end - first < best_.steps.size() && attempt(erase)) {
          --first;
          break;
        }
      }
    }
  }

  /// What is left of the host's set-up is what the fault needs, and the report says so, so the budget is no limit here.
  void simplify_host()
  {
    const int budget = std::exchange(budget_, tries_for_the_host);
    const HostSetup usual = usual_host(plugin_);
    const bool is_usual = attempt([&](Script& script) {
      script = with_rate(plugin_, script, usual.sample_rate);
      script.host = usual;
    });
    if (!is_usual) {
      simplify_each_setting(usual);
    }
    budget_ = budget;
  }

  /// An author dismisses a fault at 8 kHz, and would not if told that 44.1 kHz has it too.
  void choose_ordinary_rate()
  {
    for (const std::uint32_t rate : ordinary_rates) {
      if (!is_more_ordinary(rate, best_.host.sample_rate)) {
        return;
      }
      const std::uint32_t factor = (rate + best_.host.sample_rate - 1) / best_.host.sample_rate;
      const bool fails = attempt([&](Script& script) { script = with_rate(plugin_, script, rate); });
      if (!fails && factor > 1) {
        // The same time takes more blocks.
        attempt([&](Script& script) { script = with_longer_runs(with_rate(plugin_, script, rate), factor); });
      }
    }
  }

  /// Likewise for a fault with blocks of 8192 frames that those of 1024 have too.
  void choose_ordinary_block_limit(std::uint32_t usual)
  {
    for (std::uint32_t limit = usual; limit == usual || limit < best_.host.max_block; limit *= 2) {
      const bool fails = attempt([&](Script& script) { script = with_block_limit(script, limit); });
      if (fails) {
        return;
      }
    }
  }

  void simplify_each_setting(const HostSetup& usual)
  {
    const auto reset = [&](auto... settings) {
      (attempt([&](Script& script) { script.host.*settings = usual.*settings; }), ...);
    };
    choose_ordinary_rate();
    reset(&HostSetup::buffers, &HostSetup::heap_junk, &HostSetup::heap, &HostSetup::worker,
          &HostSetup::has_tight_outputs, &HostSetup::ignores_plugin_threads, &HostSetup::is_free_wheeling,
          &HostSetup::rate_fraction, &HostSetup::has_small_stack, &HostSetup::fills_stack, &HostSetup::features);
    if (best_.host.heap == HeapLayout::guarded_exact || (best_.host.heap == HeapLayout::guarded_aligned)) {
      attempt([](Script& script) { script.host.heap = HeapLayout::guarded_end; });
    }
    attempt([&](Script& script) { script.host.nominal_block = script.host.max_block; });
    for (const std::string& feature : usual.features) {
      if (!contains(best_.host.features, feature)) {
        attempt([&](Script& script) { script.host.features.push_back(feature); });
      }
    }
    choose_ordinary_block_limit(usual.max_block);
  }

  template<class Kind, class Change>
  bool attempt_at(std::size_t position, Change change)
  {
    return std::holds_alternative<Kind>(best_.steps[position]) &&
           attempt([&](Script& script) { change(std::get<Kind>(script.steps[position])); });
  }

  void simplify_message(std::size_t position)
  {
    const auto change = [&](auto edit) {
      return attempt_at<step::Send>(position, [&](step::Send& send) { edit(send.message); });
    };
    attempt_at<step::Send>(position, [](auto& send) { send.is_addressed = false; });
    change([](Message& message) {
      if (auto* time = std::get_if<message::Position>(&message)) {
        *time = {time->transport_frame, time->speed, time->tempo, time->beats_per_bar};
      }
    });
    for (std::size_t index = values_sent_by(best_.steps[position]).size(); index-- > 0;) {
      const auto erase = [&]<class Kind>(Kind& kind) {
        if constexpr (requires { kind.values; }) {
          kind.values.erase(kind.values.begin() + static_cast<std::ptrdiff_t>(index));
        }
      };
      if (change([&](Message& message) { std::visit(erase, message); })) {
        continue;
      }
      change([&](Message& message) { values_of(message)[index].kept_bytes.reset(); });
      const auto reset = [&](auto... parts) {
        (change([&](Message& message) { values_of(message)[index].shape.*parts = SoundShape{}.*parts; }), ...);
      };
      reset(&SoundShape::bits, &SoundShape::rate, &SoundShape::channels, &SoundShape::frames);
    }
    change([](Message& message) {
      if (const auto* put = std::get_if<message::Put>(&message); put != nullptr && put->values.size() == 1) {
        message = message::Set{put->values.front()};
      }
    });
  }

  void simplify_step(std::size_t position)
  {
    attempt_at<step::OpenUi>(position, [](auto& opening) { opening.omits_optional = false; });
    attempt_at<step::Connect>(position,
                              [](auto& connection) { connection.is_in_place = connection.is_crossed = false; });
    attempt_at<step::Connect>(position, [](auto& connection) { connection.omits_optional = false; });
    attempt_at<step::Connect>(position, [](auto& connection) { connection.misalignment = 0; });
    attempt_at<step::SetControl>(position, [&](auto& set) {
      const ControlRange range = control_range(plugin_.ports[set.port], best_.host.sample_rate);
      set.value = range.contains(set.value) ? set.value : range.at(set.value > range.initial ? 1 : 0);
    });
    attempt_at<step::SetSignal>(position, [](auto& feed) { feed.gain = 1; });
    attempt_at<step::Restore>(position, [](auto& restore) { restore.alteration = {}; });
    if (is_a<step::Send>(best_.steps[position])) {
      simplify_message(position);
    }
    attempt_at<step::RunTogether>(position, [](auto& run) { run.blocks = 1; });
    if (!attempt_at<step::Run>(position, [](auto& run) { run.blocks = 1; })) {
      while (attempt_at<step::Run>(position, [](auto& run) { run.blocks = (run.blocks + 1) / 2; })) {
      }
    }
    attempt_at<step::Run>(position, [](auto& run) { run.frames = std::min(run.frames, 1U); });
  }

  const Plugin& plugin_;
  Script best_;
  const std::function<bool(const Script&)>& still_fails_;
  int budget_;
  bool (*may_go_)(const Step&) = [](const Step& step) { return !is_life_step(step); };
};

} // namespace

Script shrink(const Plugin& plugin, Script script, const std::function<bool(const Script&)>& still_fails,
              std::uint64_t tries, Ledger& ledger, Shrinking shrinking)
{
  Shrinker shrinker{plugin, std::move(script), still_fails, static_cast<int>(tries)};
  Script small = shrinking == Shrinking::inputs ? shrinker.run_on_inputs() : shrinker.run();
  if (shrinker.has_run_out()) {
    ledger.note(budget::shrinking, tries);
  }
  return small;
}

} // namespace lv2check
