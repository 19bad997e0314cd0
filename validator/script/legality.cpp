#include "validator/script/legality.hpp"

#include "validator/base/containers.hpp"
#include "validator/model/uris.hpp"
#include "validator/script/controls.hpp"
#include "validator/script/default_state.hpp"
#include "validator/script/hosting.hpp"

#include <fmt/core.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2.h>
#include <lv2/options/options.h>
#include <lv2/port-props/port-props.h>
#include <lv2/state/state.h>
#include <lv2/urid/urid.h>
#include <lv2/worker/worker.h>

#include <bit>
#include <map>
#include <utility>

namespace lv2check {
namespace {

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
  for (const Statement* feature : plugin.resource.all(LV2_CORE__requiredFeature)) {
    if (!offers(host, feature->object.text())) {
      return fmt::format("the required feature {} is not offered", feature->object.shown());
    }
  }
  for (const std::string& feature : host.features) {
    if (!can_offer_feature(feature)) {
      return fmt::format("the runner cannot offer {}", short_uri(feature));
    }
  }
  const bool needs_options = plugin.resource.has(LV2_OPTIONS__requiredOption) ||
                             offers(host, LV2_BUF_SIZE__boundedBlockLength) ||
                             offers(host, LV2_BUF_SIZE__fixedBlockLength);
  for (const auto& [is_needed, feature] : {std::pair{needs_options, LV2_OPTIONS__options},
                                           {offers(host, LV2_OPTIONS__options), LV2_URID__map},
                                           {offers(host, LV2_STATE__threadSafeRestore), LV2_WORKER__schedule}}) {
    if (is_needed && !offers(host, feature)) {
      return fmt::format("the other features are of no use without {}", short_uri(feature));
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

  bool exists() const { return state_.exists; }

  Complaint take(const Step& step)
  {
    if (state_.exists == std::holds_alternative<step::Instantiate>(step)) {
      return state_.exists ? "the instance exists already" : "there is no instance";
    }
    return std::visit(*this, step);
  }

  Complaint operator()(const step::Instantiate& /*step*/)
  {
    state_ = {.exists = true,
              .awaits_default_state = offers(host_, LV2_STATE__loadDefaultState) && has_default_state(plugin_)};
    return nullptr;
  }

  Complaint operator()(const step::RestoreDefaultState& /*step*/)
  {
    state_.awaits_default_state = false;
    return unless(has_default_state(plugin_) && offers(host_, LV2_URID__map), "there is no default state to restore");
  }

  Complaint operator()(const step::Connect& /*step*/)
  {
    state_.is_connected = true;
    return nullptr;
  }

  Complaint operator()(const step::Activate& /*step*/)
  {
    return unless(!std::exchange(state_.is_active, true), "the instance is active already");
  }

  Complaint operator()(const step::Deactivate& /*step*/)
  {
    return unless(std::exchange(state_.is_active, false), "the instance is not active");
  }

  Complaint operator()(const step::Cleanup& /*step*/)
  {
    state_.exists = false;
    return unless(!state_.is_active, "the instance is still active");
  }

  Complaint operator()(const step::SetControl& step) const
  {
    if (step.port >= plugin_.ports.size() || !is_settable(plugin_.ports[step.port])) {
      return "the port is no control input";
    }
    const Port& port = plugin_.ports[step.port];
    const bool is_strict =
      offers(host_, LV2_PORT_PROPS__supportsStrictBounds) && port.has_property(LV2_PORT_PROPS__hasStrictBounds);
    return unless(!is_strict || control_range(port, host_.sample_rate).contains(step.value),
                  "the value is outside the port's strict bounds");
  }

  Complaint operator()(const step::SetSignal& /*step*/) const { return nullptr; }

  Complaint operator()(const step::SendMidi& step)
  {
    if (step.port >= plugin_.ports.size() || !accepts_midi(plugin_.ports[step.port]) || !offers(host_, LV2_URID__map)) {
      return "the port takes no MIDI";
    }
    Queue& queue = state_.queues[step.port];
    queue.bytes += 16 + (step.bytes.size() + 7) / 8 * 8;
    if (std::exchange(queue.last_frame, step.frame) > step.frame) {
      return "the event is earlier than the one before it";
    }
    return queue.bytes > sequence_size ? "the events do not fit the port"
                                       : unless(is_valid_midi(step.bytes), "the bytes are not one valid MIDI message");
  }

  Complaint operator()(const step::Run& step)
  {
    if (!state_.is_active || (!state_.is_connected && !plugin_.ports.empty())) {
      return "the instance is not both connected and active";
    }
    if (state_.awaits_default_state) {
      return "the default state has not been restored";
    }
    for (const auto& [port, queue] : std::exchange(state_.queues, {})) {
      if (queue.last_frame >= step.frames) {
        return "an event lies outside the block";
      }
    }
    return unless(step.blocks > 0 && allows_block(host_, step.frames), "the host has ruled out this block length");
  }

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

  const Plugin& plugin_;
  const HostSetup& host_;
  InstanceState state_;
};

std::size_t midi_message_size(std::uint8_t status)
{
  if (status < 0xF0) {
    return status >= 0xC0 && status < 0xE0 ? 2 : 3;
  }
  switch (status) {
  case 0xF1:
  case 0xF3: return 2;
  case 0xF2: return 3;
  case 0xF4:
  case 0xF5:
  case 0xF7:
  case 0xF9:
  case 0xFD: return 0;
  default: return 1;
  }
}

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

bool is_valid_midi(std::span<const std::uint8_t> bytes)
{
  if (bytes.empty() || bytes.front() < 0x80) {
    return false;
  }
  const bool is_exclusive = bytes.front() == 0xF0;
  if (is_exclusive ? bytes.size() < 3 || bytes.back() != 0xF7 : bytes.size() != midi_message_size(bytes.front())) {
    return false;
  }
  const auto data = bytes.subspan(1, bytes.size() - (is_exclusive ? 2 : 1));
  const bool is_silent_note_on = (bytes.front() & 0xF0U) == 0x90 && bytes.back() == 0;
  return !is_silent_note_on && std::all_of(data.begin(), data.end(), [](std::uint8_t byte) { return byte < 0x80; });
}

Script finished(Script script)
{
  bool exists = false;
  bool is_active = false;
  for (const Step& step : script.steps) {
    exists =
      std::holds_alternative<step::Instantiate>(step) || (exists && !std::holds_alternative<step::Cleanup>(step));
    is_active =
      std::holds_alternative<step::Activate>(step) || (is_active && !std::holds_alternative<step::Deactivate>(step));
  }
  if (is_active) {
    script.steps.emplace_back(step::Deactivate{});
  }
  if (exists) {
    script.steps.emplace_back(step::Cleanup{});
  }
  return script;
}

Script cut_after(Script script, std::uint32_t step)
{
  script.steps.resize(std::min<std::size_t>(script.steps.size(), step + std::size_t{1}));
  return finished(std::move(script));
}

} // namespace lv2check
