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

/// At +24 dB, a signal is as loud as the inside of a mix gets.
constexpr float highest_gain = 16;

Complaint unless(bool is_fine, Complaint complaint)
{
  return is_fine ? nullptr : complaint;
}

bool is_plausible(const message::Position& position)
{
  return position.beats_per_bar > 0 && position.beat_unit > 0 && position.tempo >= 1 && position.tempo <= 1000 &&
         std::abs(position.speed) <= 100;
}

bool is_plausible(const message::Set& set)
{
  const auto [frames, rate, channels, bits] = set.shape;
  return std::abs(set.number) <= 2e9 && set.count <= sequence_size && frames <= 1U << 20U && rate >= 8000 &&
         rate <= 384000 && channels >= 1 && channels <= 16 && bits % 8 == 0 && bits >= 8 && bits <= 32;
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

std::size_t most_bytes_of(const Message& message)
{
  // The first is enough for any message with one value, but for its text.
  constexpr std::size_t with_a_path = 512;
  constexpr std::size_t for_a_number = 40;
  const std::span values = values_of(message);
  std::size_t bytes = with_a_path;
  for (const message::Set& set : values) {
    bytes += set.text.size() + sizeof(float) * set.count;
    if (&set != values.data()) {
      bytes += 2 * for_a_number + (set.type == ValueType::path ? with_a_path : 0);
    }
  }
  return bytes;
}

Complaint Lifecycle::take(const Step& step)
{
  if (host_.withholds_features && !is_a<step::Instantiate>(step) && !is_a<step::Cleanup>(step)) {
    return "an instance that lacks its features may only be cleaned up";
  }
  if (needs(step, Need::closed_ui) && state().ui) {
    return "a UI is still open";
  }
  if (needs(step, Need::open_ui) && !state().ui) {
    return "no UI is open";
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
  if (step.port >= plugin_.ports.size()) {
    return "the port is no control input";
  }
  const Port& port = plugin_.ports[step.port];
  if (!is_settable(port)) {
    // A host that exports goes in and out of that.
    const bool is_switch = host_.is_free_wheeling && is_free_wheeling(port) && port.is_input();
    return unless(is_switch && (step.value == 0 || step.value == 1), "the port is no control input");
  }
  return unless(!has_strict_bounds(port, host_) || control_range(port, host_.sample_rate).contains(step.value),
                "the value is outside the port's strict bounds");
}

Complaint Lifecycle::check(const step::SetSignal& step)
{
  return unless(std::abs(step.gain) <= highest_gain || !std::isfinite(step.gain), "the signal is too loud");
}

Complaint Lifecycle::check(const step::Modulate& step) const
{
  const Port* port = step.port < plugin_.ports.size() ? &plugin_.ports[step.port] : nullptr;
  if (port == nullptr || !is_settable(*port) || port->kind != PortKind::cv) {
    return "the port is no CV input";
  }
  return unless(control_range(*port, host_.sample_rate).is_ordinary(step.value), "the value is out of range");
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

bool Lifecycle::is_parameter(const message::Set& set)
{
  if (!parameters_) {
    parameters_ = reachable_parameters(plugin_);
  }
  return std::any_of(parameters_->begin(), parameters_->end(), [&](const Parameter& known) {
    return known.uri == set.property && (known.type == set.type || known.loose_type == set.type);
  });
}

bool Lifecycle::takes(const Port& port, const Message& message)
{
  const std::span values = values_of(message);
  if (!std::all_of(values.begin(), values.end(), [](const message::Set& set) { return is_plausible(set); })) {
    return false;
  }
  const auto is_for_parameters = [&] {
    return &port == message_input(plugin_) &&
           std::all_of(values.begin(), values.end(), [&](const message::Set& set) { return is_parameter(set); });
  };
  return std::visit(
    Overloaded{[&](const message::Position& position) { return accepts_position(port) && is_plausible(position); },
               [&](const message::Unknown&) { return port.is_input() && carries_events(port); },
               [&](const message::NonPod&) {
                 return port.is_input() && buffer_type(port) == BufferType::event && offers(host_, LV2_EVENT_URI);
               },
               [&](const message::Object&) { return port.is_input() && buffer_type(port) == BufferType::sequence; },
               [&](const auto& /*patch*/) { return is_for_parameters(); }},
    message);
}

Complaint Lifecycle::check(const step::Send& step)
{
  if (step.port >= plugin_.ports.size() || !takes(plugin_.ports[step.port], step.message)) {
    return "the port takes no such message";
  }
  return queue(step.port, step.frame, most_bytes_of(step.message));
}

Complaint Lifecycle::check(const step::Save& /*step*/)
{
  has_saved_ = true;
  return unless(!state().awaits_default_state, "the default state has not been restored");
}

Complaint Lifecycle::check(const step::Restore& step) const
{
  constexpr std::uint32_t largest_value = 1U << 26U;
  if (step.source != step::StateSource::saved) {
    return unless(step.alteration == step::Alteration{}, "only what was saved can be altered");
  }
  return has_saved_ ? unless(step.alteration.place <= largest_value, "the value is too large")
                    : "nothing has been saved";
}

Complaint Lifecycle::check(const step::Reopen& /*step*/)
{
  state().block_length.reset();
  state().queues.clear();
  return state().is_morphed ? "a morphed instance is not reopened" : check(step::Save{});
}

bool Lifecycle::can_restore_during_runs() const
{
  return has_saved_ && offers(host_, LV2_STATE__threadSafeRestore) &&
         plugin_.lists_feature(LV2_STATE__threadSafeRestore);
}

Complaint Lifecycle::check(const step::Interleave& step)
{
  using step::Meeting;
  const bool restores = step.meeting == Meeting::run_in_restore || step.meeting == Meeting::restore_in_run;
  if (restores && !can_restore_during_runs()) {
    return "there is no saved state that may be restored during a run";
  }
  const bool saves = step.meeting == Meeting::run_in_save;
  if (saves ? !has_state(plugin_) : !restores && !has_worker(plugin_)) {
    return "the plugin has no such call";
  }
  if (host_.worker == WorkerMode::threaded) {
    return "the worker has a thread already";
  }
  has_saved_ = has_saved_ || saves;
  const Complaint other = step.meeting == Meeting::work_in_work ? run(states_[1 - selected_], {step.frames}) : nullptr;
  return other != nullptr ? other : run(state(), {step.frames});
}

Complaint Lifecycle::check(const step::RunDuringState& step)
{
  if (step.is_restore && !can_restore_during_runs()) {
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
  state().ui = {is_resizable(plugin_.resource.follow(*link))};
  return nullptr;
}

Complaint Lifecycle::check(const step::CloseUi& /*step*/)
{
  state().ui.reset();
  return nullptr;
}

Complaint Lifecycle::check(const step::LookAtUi& /*step*/)
{
  state().ui->has_been_seen = true;
  return nullptr;
}

Complaint Lifecycle::check(const step::ResizeUi& step)
{
  if (!state().ui->is_resizable) {
    return "the UI has a fixed size";
  }
  return step.width > 0 && step.height > 0 ? reach({step.width, step.height}) : "the size is empty";
}

Complaint Lifecycle::check(const step::Drag& step)
{
  return reach(step.at) != nullptr ? reach(step.at) : reach(step.to);
}

Complaint Lifecycle::check(const step::Type& step)
{
  const auto is_key = [](const std::string& word) { return keysym_of(word) != 0; };
  return std::all_of(step.keys.begin(), step.keys.end(), is_key) ? reach(step.at) : "there is no such key";
}

Complaint Lifecycle::reach(Point point)
{
  return state().ui->has_been_seen ? unless(ui_screen.contains(point), "the place is not on the screen")
                                   : "the UI has not been looked at";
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
