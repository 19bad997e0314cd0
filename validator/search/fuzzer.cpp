#include "validator/search/fuzzer.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/names.hpp"
#include "validator/script/formats/script_text.hpp"
#include "validator/script/host/abilities.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/host/midi_messages.hpp"
#include "validator/script/legality/legality.hpp"
#include "validator/script/script_builder.hpp"

#include <lv2/core/lv2.h>
#include <lv2/options/options.h>
#include <lv2/state/state.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace lv2check {
namespace {

constexpr std::uint32_t frames_per_script = 6000;
constexpr int actions_per_script = 24;
constexpr std::size_t longest_parent = 400;

constexpr std::uint32_t frames_per_long_script = 96000;
constexpr std::size_t calls_per_long_script = 16000;

HostSetup random_host(const Plugin& plugin, Random& random)
{
  HostSetup host =
    usual_host(plugin, random.pick(std::array{1U, 16U, 64U, 100U, 256U, 256U, 1024U, 2048U, 4096U, 8192U}));
  host.sample_rate =
    random.pick(std::array{8000U, 11025U, 22050U, 32000U, 44100U, 48000U, 48000U, 88200U, 96000U, 176400U, 192000U});
  if (const std::uint32_t nominal = host.max_block / 4;
      random.one_in(3) && nominal > 0 && allows_block(host, nominal)) {
    host.nominal_block = nominal;
  }
  host.buffers =
    random.pick(std::array{BufferFit::roomy, BufferFit::roomy, BufferFit::guarded_end, BufferFit::guarded_start});
  if (random.one_in(4)) {
    host.features = without_feature(plugin, host.features, random.pick(host.features));
  }
  if (has_worker(plugin)) {
    host.worker = static_cast<WorkerMode>(random.below(names_of<WorkerMode>().size()));
  }
  return host;
}

/// Knows where the instance is in its life, and only ever takes a step that is legal there.
class Fuzzer {
public:
  Fuzzer(const Plugin& plugin, Script start, Random& random, bool is_unusual)
    : plugin_{plugin}, random_{random}, is_unusual_{is_unusual}, controls_{settable_ports(plugin)},
      parameters_{reachable_parameters(plugin)}, script_{plugin, start.host}
  {
    for (Step& step : start.steps) {
      take(std::move(step));
    }
  }

  Script finish_slowly()
  {
    // A call costs about as much again for every 32 ports.
    const auto limit = static_cast<std::uint32_t>(calls_per_long_script / (1 + plugin_.ports.size() / 32));
    for (std::uint32_t calls = 0; calls < limit && frames_ < frames_per_long_script;) {
      act();
      run();
      const std::uint32_t frames = script_.nearest_block(1 + random_.below(random_.one_in(4) ? 32 : 4));
      const std::uint32_t blocks = 1 + random_.below(std::min(limit, frames_per_long_script / frames) / 4 + 1);
      script_.run(frames, blocks);
      calls += blocks;
      frames_ += frames * blocks;
    }
    return script_.finish();
  }

  Script finish()
  {
    for (int action = 0; action < actions_per_script && frames_ < frames_per_script; ++action) {
      act();
    }
    run();
    return script_.finish();
  }

private:
  void take(Step step)
  {
    exists_ =
      std::holds_alternative<step::Instantiate>(step) || (exists_ && !std::holds_alternative<step::Cleanup>(step));
    is_connected_ = exists_ && (is_connected_ || std::holds_alternative<step::Connect>(step));
    is_active_ =
      std::holds_alternative<step::Activate>(step) || (is_active_ && !std::holds_alternative<step::Deactivate>(step));
    has_saved_ = has_saved_ || is_a<step::Save>(step);
    script_.add(std::move(step));
  }

  void instantiate()
  {
    if (!exists_) {
      script_.instantiate();
      exists_ = true;
    }
  }

  void act()
  {
    instantiate();
    const std::uint32_t choice = random_.below(20);
    if (choice < 2 && has_state(plugin_)) {
      use_state();
    } else if (choice == 2 && has_options(plugin_) && contains(script_.host().features, LV2_OPTIONS__options)) {
      take(step::GetOptions{});
    } else if (choice < 7) {
      set_controls();
    } else if (choice < 14) {
      run();
    } else if (choice < 16) {
      take(step::SetSignal{static_cast<Signal>(random_.below(names_of<Signal>().size()))});
    } else if (choice < 18) {
      connect();
    } else if (is_active_) {
      take(step::Deactivate{});
    } else if (random_.one_in(4)) {
      take(step::Cleanup{});
    } else {
      take(step::Activate{});
    }
  }

  void use_state()
  {
    if (!has_saved_ || random_.one_in(3)) {
      take(step::Save{});
    } else if (random_.one_in(3)) {
      take(step::Reopen{});
    } else {
      take(step::Restore{random_.one_in(4) ? step::StateSource::empty : step::StateSource::saved});
    }
  }

  void send_messages()
  {
    if (!parameters_.empty() && random_.one_in(2)) {
      const Parameter& parameter = parameters_[random_.below(parameters_.size())];
      const float fraction = random_.one_in(2) ? random_.fraction() : static_cast<float>(random_.below(2));
      script_.patch(parameter.type && !random_.one_in(4) ? Message{parameter.at(fraction)}
                                                         : message::Get{parameter.uri});
    }
    if (random_.one_in(3)) {
      script_.send(0, message::Position{random_.below(random_.one_in(2) ? 100000 : 1U << 28U),
                                        random_.pick(std::array{0.0F, 1.0F, 1.0F, 2.0F}),
                                        static_cast<float>(30 + random_.below(270)),
                                        static_cast<std::uint8_t>(1 + random_.below(12))});
    }
    if (is_unusual_ && random_.one_in(4)) {
      script_.send(0, message::Unknown{random_.one_in(2), static_cast<std::uint8_t>(random_.below(40))});
    }
  }

  void connect()
  {
    take(step::Connect{random_.one_in(3) && !plugin_.lists_feature(LV2_CORE__inPlaceBroken), random_.one_in(4),
                       static_cast<std::uint8_t>(random_.one_in(3) ? random_.below(8) : 0)});
  }

  float value_for(const Port& port)
  {
    const ControlRange range = control_range(port, script_.host().sample_rate);
    if (is_unusual_ && !has_strict_bounds(port, script_.host()) && random_.one_in(2)) {
      return random_.pick(std::array{range.maximum.value_or(1) + 1, range.minimum.value_or(0) - 1, 1e30F, -1e30F,
                                     std::numeric_limits<float>::quiet_NaN(), std::numeric_limits<float>::infinity()});
    }
    const std::vector<float> marks = marked_values(port, script_.host().sample_rate);
    if (!marks.empty() && !random_.one_in(4)) {
      return random_.pick(marks);
    }
    return range.at(random_.one_in(2) ? random_.fraction() : static_cast<float>(random_.below(2)));
  }

  void set_controls()
  {
    const std::size_t count =
      controls_.empty() ? 0 : 1 + random_.below(random_.one_in(4) ? std::min<std::size_t>(controls_.size(), 64) : 2);
    for (std::size_t done = 0; done < count; ++done) {
      const Port& port = *random_.pick(controls_);
      script_.set(port, value_for(port));
    }
  }

  void run()
  {
    instantiate();
    // Connecting comes last most of the time, but need not.
    if (!is_connected_ && (is_active_ || !random_.one_in(4))) {
      connect();
    }
    if (!is_active_) {
      take(step::Activate{});
    }
    if (!is_connected_) {
      connect();
    }
    const std::uint32_t longest = script_.host().max_block;
    const std::uint32_t frames = script_.nearest_block(
      random_.pick(std::array{0U, 1U, longest, longest, 1 + random_.below(longest), 1 + random_.below(64)}));
    if (frames > 0) {
      send_messages();
    }
    std::uint32_t frame = 0;
    for (std::uint32_t events = frames > 0 && random_.one_in(2) ? 1 + random_.below(8) : 0; events > 0; --events) {
      frame += random_.one_in(3) ? 0 : random_.below(frames - frame);
      script_.midi(frame, random_midi(random_));
    }
    const std::uint32_t blocks = frames <= 256 && random_.one_in(3) ? 1 + random_.below(8) : 1;
    script_.run(frames, blocks);
    frames_ += frames * blocks;
  }

  const Plugin& plugin_;
  Random& random_;
  bool is_unusual_;
  std::vector<const Port*> controls_;
  std::vector<Parameter> parameters_;
  ScriptBuilder script_;
  bool exists_ = false;
  bool is_connected_ = false;
  bool is_active_ = false;
  bool has_saved_ = false;
  std::uint32_t frames_ = 0;
};

} // namespace

Script random_script(const Plugin& plugin, Random& random, bool is_unusual)
{
  return Fuzzer{plugin, {random_host(plugin, random)}, random, is_unusual}.finish();
}

Script long_random_script(const Plugin& plugin, Random& random)
{
  return Fuzzer{plugin, {random_host(plugin, random)}, random, false}.finish_slowly();
}

Script random_sequel(const Plugin& plugin, const Script& parent, Random& random)
{
  // The cut comes right after a run, where no events are waiting and any default state is restored.
  Script start = parent;
  start.steps.resize(std::min(longest_parent, start.steps.size() / 2 + random.below(start.steps.size() / 2 + 1)));
  while (!start.steps.empty() && !std::holds_alternative<step::Run>(start.steps.back())) {
    start.steps.pop_back();
  }
  return Fuzzer{plugin, std::move(start), random, false}.finish();
}

} // namespace lv2check
