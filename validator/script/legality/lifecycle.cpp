#include "validator/script/legality/lifecycle.hpp"

#include "validator/base/containers.hpp"
#include "validator/protocol/old_extensions.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/host/midi_messages.hpp"
#include "validator/script/host/state_data.hpp"
#include "validator/script/host/uis.hpp"
#include "validator/script/legality/legality.hpp"

#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2.h>
#include <lv2/options/options.h>
#include <lv2/state/state.h>
#include <lv2/ui/ui.h>
#include <lv2/urid/urid.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace lv2check {
namespace {

constexpr std::uint32_t block_count_limit = 1000000;

/// Enough for any message but its text, with a path to a sample.
constexpr std::size_t message_bytes = 512;

Complaint unless(bool is_fine, Complaint complaint)
{
  return is_fine ? nullptr : complaint;
}

bool is_plausible(const message::Position& position)
{
  return position.beats_per_bar > 0 && position.tempo >= 1 && position.tempo <= 1000 && std::abs(position.speed) <= 100;
}

HostSetup with_block_length(HostSetup host, std::uint32_t frames)
{
  host.max_block = frames;
  host.min_block = offers(host, LV2_BUF_SIZE__fixedBlockLength) ? frames : host.min_block;
  return host;
}

} // namespace

bool offers(const HostSetup& host, std::string_view feature)
{
  return contains(host.features, feature);
}

Complaint Lifecycle::take(const Step& step)
{
  if (host_.withholds_features && !is_a<step::Instantiate>(step) && !is_a<step::Cleanup>(step)) {
    return "an instance that lacks its features may only be cleaned up";
  }
  if (needs(step, Need::closed_ui) && has_ui_) {
    return "a UI is still open";
  }
  if (needs(step, Need::instance) && !state().exists) {
    return "there is no instance";
  }
  if (needs(step, Need::state) && !has_state(plugin_)) {
    return "the plugin has no state interface";
  }
  if (needs(step, Need::inactivity) && state().is_active) {
    return "options are set only while the instance is not active";
  }
  return std::visit([this](const auto& kind) { return this->check(kind); }, step);
}

Complaint Lifecycle::check(const step::Instantiate& /*step*/)
{
  if (state().exists) {
    return "the instance exists already";
  }
  state() = {.exists = true,
             .awaits_default_state = offers(host_, LV2_STATE__loadDefaultState) && has_default_state(plugin_)};
  return nullptr;
}

Complaint Lifecycle::check(const step::RestoreDefaultState& /*step*/)
{
  state().awaits_default_state = false;
  return unless(has_default_state(plugin_) && offers(host_, LV2_URID__map), "there is no default state to restore");
}

Complaint Lifecycle::check(const step::Connect& step)
{
  state().is_connected = true;
  return unless(!step.is_in_place || !plugin_.lists_feature(LV2_CORE__inPlaceBroken),
                "the plugin cannot work in place");
}

Complaint Lifecycle::check(const step::Activate& /*step*/)
{
  return unless(!std::exchange(state().is_active, true), "the instance is active already");
}

Complaint Lifecycle::check(const step::Deactivate& /*step*/)
{
  return unless(std::exchange(state().is_active, false), "the instance is not active");
}

Complaint Lifecycle::check(const step::Cleanup& /*step*/)
{
  state().exists = false;
  return unless(!state().is_active, "the instance is still active");
}

Complaint Lifecycle::check(const step::SetControl& step) const
{
  if (step.port >= plugin_.ports.size() || !is_settable(plugin_.ports[step.port])) {
    return "the port is no control input";
  }
  const Port& port = plugin_.ports[step.port];
  return unless(!has_strict_bounds(port, host_) || control_range(port, host_.sample_rate).contains(step.value),
                "the value is outside the port's strict bounds");
}

Complaint Lifecycle::check(const step::SendMidi& step)
{
  if (step.port >= plugin_.ports.size() || !accepts_midi(plugin_.ports[step.port])) {
    return "the port takes no MIDI";
  }
  return is_valid_midi(step.bytes) ? queue(step.port, step.frame, step.bytes.size())
                                   : "the bytes are not one valid MIDI message";
}

Complaint Lifecycle::check(const step::Select& step)
{
  selected_ = step.instance % instance_limit;
  return unless(step.instance < instance_limit, "there are only two instances");
}

Complaint Lifecycle::check(const step::RunTogether& step)
{
  const Complaint first = run(states_[0], {step.frames, step.blocks});
  return first != nullptr ? first : run(states_[1], {step.frames, step.blocks});
}

Complaint Lifecycle::check(const step::Reload& /*step*/) const
{
  return unless(!exists(), "an instance still exists");
}

bool Lifecycle::takes(const Port& port, const Message& message)
{
  const auto has_parameter = [&](auto matches) {
    if (!parameters_) {
      parameters_ = reachable_parameters(plugin_);
    }
    return std::any_of(parameters_->begin(), parameters_->end(), matches);
  };
  return std::visit(
    Overloaded{[&](const message::Position& position) { return accepts_position(port) && is_plausible(position); },
               [&](const message::Unknown&) { return port.is_input() && carries_events(port); },
               [&](const message::NonPod&) {
                 return port.is_input() && buffer_type(port) == BufferType::event && offers(host_, LV2_EVENT_URI);
               },
               [&](const message::Set& set) {
                 return &port == message_input(plugin_) && std::abs(set.number) <= 2e9 &&
                        has_parameter(
                          [&](const Parameter& known) { return known.uri == set.property && known.type == set.type; });
               },
               [&](const message::Get&) { return &port == message_input(plugin_); }},
    message);
}

Complaint Lifecycle::check(const step::Send& step)
{
  if (step.port >= plugin_.ports.size() || !takes(plugin_.ports[step.port], step.message)) {
    return "the port takes no such message";
  }
  const auto* set = std::get_if<message::Set>(&step.message);
  return queue(step.port, step.frame, message_bytes + (set != nullptr ? set->text.size() : 0));
}

Complaint Lifecycle::check(const step::Save& /*step*/)
{
  has_saved_ = true;
  return unless(!state().awaits_default_state, "the default state has not been restored");
}

Complaint Lifecycle::check(const step::Restore& step) const
{
  return unless(step.source != step::StateSource::saved || has_saved_, "nothing has been saved");
}

Complaint Lifecycle::check(const step::Reopen& /*step*/)
{
  state().block_length.reset();
  state().queues.clear();
  return state().is_morphed ? "a morphed instance is not reopened" : check(step::Save{});
}

Complaint Lifecycle::check(const step::RunDuringState& step)
{
  if (step.is_restore && !(has_saved_ && offers(host_, LV2_STATE__threadSafeRestore) &&
                           plugin_.lists_feature(LV2_STATE__threadSafeRestore))) {
    return "there is no saved state that may be restored during a run";
  }
  has_saved_ = true;
  return run(state(), {step.frames});
}

Complaint Lifecycle::check(const step::GetOptions& /*step*/) const
{
  return unless(has_options(plugin_) && offers(host_, LV2_OPTIONS__options), "the plugin has no options to get or set");
}

Complaint Lifecycle::check(const step::SetBlockLength& step)
{
  state().block_length = step.frames;
  if (step.frames == 0 || step.frames > block_length_limit ||
      !allows_block(with_block_length(host_, step.frames), step.frames)) {
    return "the host has ruled out this block length";
  }
  return follows_block_length(plugin_) ? check(step::GetOptions{}) : "the plugin does not follow the block length";
}

Complaint Lifecycle::check(const step::Morph& step)
{
  state().is_morphed = true;
  const bool is_listed = step.port < plugin_.ports.size() && contains(morph_types(plugin_.ports[step.port]), step.type);
  return is_listed ? check(step::GetOptions{}) : "the port cannot take this type";
}

Complaint Lifecycle::check(const step::OpenUi& step)
{
  const Statement* link = plugin_.resource.find(LV2_UI__ui, step.uri);
  if (link == nullptr || !obstacle_to_opening(plugin_.resource.follow(*link)).empty()) {
    return "the plugin has no such UI that the runner can open";
  }
  if (state().exists ? !state().is_active || !state().is_connected || state().awaits_default_state
                     : requires_instance(plugin_.resource.follow(*link))) {
    return "a UI needs an instance that is ready to run, or none at all";
  }
  return unless(!std::exchange(has_ui_, true), "a UI is open already");
}

Complaint Lifecycle::check(const step::IdleUi& /*step*/) const
{
  return unless(has_ui_, "no UI is open");
}

Complaint Lifecycle::check(const step::CloseUi& /*step*/)
{
  return unless(std::exchange(has_ui_, false), "no UI is open");
}

Complaint Lifecycle::queue(std::uint32_t port, std::uint32_t frame, std::size_t bytes)
{
  Queue& waiting = state().queues[port];
  waiting.bytes += 16 + (bytes + 7) / 8 * 8;
  if (std::exchange(waiting.last_frame, frame) > frame) {
    return "the event is earlier than the one before it";
  }
  return unless(waiting.bytes <= sequence_size, "the events do not fit the port");
}

Complaint Lifecycle::run(InstanceState& instance, const step::Run& step) const
{
  if (!instance.is_active || (!instance.is_connected && !plugin_.ports.empty())) {
    return "the instance is not both connected and active";
  }
  if (instance.awaits_default_state) {
    return "the default state has not been restored";
  }
  for (const auto& [port, waiting] : std::exchange(instance.queues, {})) {
    if (waiting.last_frame >= step.frames) {
      return "an event lies outside the block";
    }
  }
  const bool is_allowed = instance.block_length
                            ? allows_block(with_block_length(host_, *instance.block_length), step.frames)
                            : allows_block(host_, step.frames);
  return unless(step.blocks > 0 && step.blocks <= block_count_limit && is_allowed,
                "the host has ruled out this block length");
}

} // namespace lv2check
