#include "validator/script/legality.hpp"

#include "validator/base/containers.hpp"
#include "validator/model/uris.hpp"
#include "validator/script/controls.hpp"
#include "validator/script/default_state.hpp"
#include "validator/script/hosting.hpp"
#include "validator/script/midi_messages.hpp"

#include <fmt/core.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2.h>
#include <lv2/state/state.h>
#include <lv2/urid/urid.h>

#include <array>
#include <bit>
#include <map>
#include <utility>

namespace lv2check {
namespace {

constexpr std::uint32_t block_count_limit = 1000000;

/// What is wrong, or null.
using Complaint = const char*;

Complaint unless(bool is_fine, Complaint complaint)
{
  return is_fine ? nullptr : complaint;
}

bool offers(const HostSetup& host, std::string_view feature)
{
  return contains(host.features, feature);
}

std::optional<std::string> find_feature_violation(const Plugin& plugin, const HostSetup& host)
{
  for (const std::string& feature : fewest_features(plugin)) {
    if (!offers(host, feature)) {
      return fmt::format("the needed feature {} is not offered", short_uri(feature));
    }
  }
  for (const std::string& feature : host.features) {
    if (!can_offer_feature(feature)) {
      return fmt::format("the runner cannot offer {}", short_uri(feature));
    }
    if (const std::string_view prerequisite = prerequisite_of(feature);
        !prerequisite.empty() && !offers(host, prerequisite)) {
      return fmt::format("{} is of no use without {}", short_uri(feature), short_uri(prerequisite));
    }
  }
  return std::nullopt;
}

Complaint check_numbers(const HostSetup& host)
{
  if (host.sample_rate < 8000 || host.sample_rate > 384000) {
    return "the sample rate is not between 8000 and 384000";
  }
  if (host.max_block == 0 || host.max_block > block_length_limit || !allows_block(host, host.max_block) ||
      !allows_block(host, host.nominal_block) || !allows_block(host, host.min_block)) {
    return "the announced block lengths contradict each other or the features";
  }
  return nullptr;
}

/// Follows an instance through its life, and objects to a step that does not fit where it is.
class Lifecycle {
public:
  Lifecycle(const Plugin& plugin, const HostSetup& host) : plugin_{plugin}, host_{host} {}

  bool exists() const { return states_[0].exists || states_[1].exists; }

  Complaint take(const Step& step)
  {
    const bool is_about_all = std::holds_alternative<step::Select>(step) || std::holds_alternative<step::Reload>(step);
    if (!is_about_all && state().exists == std::holds_alternative<step::Instantiate>(step)) {
      return state().exists ? "the instance exists already" : "there is no instance";
    }
    return std::visit(*this, step);
  }

  Complaint operator()(const step::Instantiate& /*step*/)
  {
    state() = {.exists = true,
               .awaits_default_state = offers(host_, LV2_STATE__loadDefaultState) && has_default_state(plugin_)};
    return nullptr;
  }

  Complaint operator()(const step::RestoreDefaultState& /*step*/)
  {
    state().awaits_default_state = false;
    return unless(has_default_state(plugin_) && offers(host_, LV2_URID__map), "there is no default state to restore");
  }

  Complaint operator()(const step::Connect& step)
  {
    state().is_connected = true;
    return unless(!step.is_in_place || !plugin_.lists_feature(LV2_CORE__inPlaceBroken),
                  "the plugin cannot work in place");
  }

  Complaint operator()(const step::Select& step)
  {
    selected_ = step.instance % instance_limit;
    return unless(step.instance < instance_limit, "there are only two instances");
  }

  Complaint operator()(const step::Reload& /*step*/) const { return unless(!exists(), "an instance still exists"); }

  Complaint operator()(const step::RunTogether& step)
  {
    const Complaint first = run(states_[0], {step.frames, step.blocks});
    return first != nullptr ? first : run(states_[1], {step.frames, step.blocks});
  }

  Complaint operator()(const step::Activate& /*step*/)
  {
    return unless(!std::exchange(state().is_active, true), "the instance is active already");
  }

  Complaint operator()(const step::Deactivate& /*step*/)
  {
    return unless(std::exchange(state().is_active, false), "the instance is not active");
  }

  Complaint operator()(const step::Cleanup& /*step*/)
  {
    state().exists = false;
    return unless(!state().is_active, "the instance is still active");
  }

  Complaint operator()(const step::SetControl& step) const
  {
    if (step.port >= plugin_.ports.size() || !is_settable(plugin_.ports[step.port])) {
      return "the port is no control input";
    }
    const Port& port = plugin_.ports[step.port];
    return unless(!has_strict_bounds(port, host_) || control_range(port, host_.sample_rate).contains(step.value),
                  "the value is outside the port's strict bounds");
  }

  Complaint operator()(const step::SetSignal& /*step*/) const { return nullptr; }

  Complaint operator()(const step::SendMidi& step)
  {
    if (step.port >= plugin_.ports.size() || !accepts_midi(plugin_.ports[step.port]) || !offers(host_, LV2_URID__map)) {
      return "the port takes no MIDI";
    }
    Queue& queue = state().queues[step.port];
    queue.bytes += 16 + (step.bytes.size() + 7) / 8 * 8;
    if (std::exchange(queue.last_frame, step.frame) > step.frame) {
      return "the event is earlier than the one before it";
    }
    return queue.bytes > sequence_size ? "the events do not fit the port"
                                       : unless(is_valid_midi(step.bytes), "the bytes are not one valid MIDI message");
  }

  Complaint operator()(const step::Run& step) { return run(state(), step); }

private:
  struct Queue {
    std::uint32_t last_frame = 0;
    std::size_t bytes = 16;
  };

  struct InstanceState {
    bool exists = false;
    bool awaits_default_state = false;
    bool is_connected = false;
    bool is_active = false;
    std::map<std::uint32_t, Queue> queues{};
  };

  Complaint run(InstanceState& instance, const step::Run& step) const
  {
    if (!instance.is_active || (!instance.is_connected && !plugin_.ports.empty())) {
      return "the instance is not both connected and active";
    }
    if (instance.awaits_default_state) {
      return "the default state has not been restored";
    }
    for (const auto& [port, queue] : std::exchange(instance.queues, {})) {
      if (queue.last_frame >= step.frames) {
        return "an event lies outside the block";
      }
    }
    return unless(step.blocks > 0 && step.blocks <= block_count_limit && allows_block(host_, step.frames),
                  "the host has ruled out this block length");
  }

  InstanceState& state() { return states_[selected_]; }

  const Plugin& plugin_;
  const HostSetup& host_;

  std::array<InstanceState, instance_limit> states_{};
  std::uint32_t selected_ = 0;
};

} // namespace

std::optional<std::string> find_violation(const Plugin& plugin, const Script& script)
{
  if (auto violation = find_feature_violation(plugin, script.host)) {
    return violation;
  }
  if (const Complaint complaint = check_numbers(script.host)) {
    return complaint;
  }
  Lifecycle lifecycle{plugin, script.host};
  for (std::size_t index = 0; index < script.steps.size(); ++index) {
    if (const Complaint complaint = lifecycle.take(script.steps[index])) {
      return fmt::format("step {}: {}", index + 1, complaint);
    }
  }
  return lifecycle.exists() ? std::optional<std::string>{"the instance is never cleaned up"} : std::nullopt;
}

bool allows_block(const HostSetup& host, std::uint32_t frames)
{
  return frames >= host.min_block && frames <= host.max_block &&
         (!offers(host, LV2_BUF_SIZE__fixedBlockLength) || frames == host.max_block) &&
         (!offers(host, LV2_BUF_SIZE__powerOf2BlockLength) || std::has_single_bit(frames));
}

Script finished(Script script)
{
  std::array<bool, instance_limit> exists{};
  std::array<bool, instance_limit> is_active{};
  std::uint32_t selected = 0;
  for (const Step& step : script.steps) {
    std::visit(Overloaded{[&](const step::Select& selection) { selected = selection.instance % instance_limit; },
                          [&](const step::Instantiate&) { exists[selected] = true; },
                          [&](const step::Cleanup&) { exists[selected] = false; },
                          [&](const step::Activate&) { is_active[selected] = true; },
                          [&](const step::Deactivate&) { is_active[selected] = false; }, [](const auto&) {}},
               step);
  }
  for (const std::uint32_t instance : {selected, 1 - selected}) {
    if (exists[instance] && instance != selected) {
      script.steps.emplace_back(step::Select{instance});
    }
    if (exists[instance] && is_active[instance]) {
      script.steps.emplace_back(step::Deactivate{});
    }
    if (exists[instance]) {
      script.steps.emplace_back(step::Cleanup{});
    }
  }
  return script;
}

Script cut_after(Script script, std::uint32_t step)
{
  script.steps.resize(std::min<std::size_t>(script.steps.size(), step + std::size_t{1}));
  return finished(std::move(script));
}

std::size_t open_length(const Script& script)
{
  const auto last = std::find_if_not(script.steps.rbegin(), script.steps.rend(), [](const Step& step) {
    return std::holds_alternative<step::Deactivate>(step) || std::holds_alternative<step::Cleanup>(step) ||
           std::holds_alternative<step::Select>(step);
  });
  return static_cast<std::size_t>(script.steps.rend() - last);
}

} // namespace lv2check
