#include "validator/script/legality/legality.hpp"

#include "validator/base/containers.hpp"
#include "validator/model/uris.hpp"
#include "validator/script/host/controls.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/legality/lifecycle.hpp"

#include <fmt/core.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2.h>
#include <lv2/state/state.h>
#include <lv2/urid/urid.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <utility>

namespace lv2check {
namespace {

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
  if (!(host.rate_fraction >= 0 && host.rate_fraction < 1)) {
    return "the fraction of the sample rate is not from 0 to below 1";
  }
  if (host.has_small_stack && host.worker == WorkerMode::at_once) {
    return "work is not done on the stack of an audio thread";
  }
  if (host.max_block == 0 || host.max_block > block_length_limit || !allows_block(host, host.max_block) ||
      !allows_block(host, host.nominal_block) || !allows_block(host, host.min_block)) {
    return "the announced block lengths contradict each other or the features";
  }
  return nullptr;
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
  if (script.host.rate_fraction != 0 && !allows_fraction_of_rate(plugin)) {
    return "the sample rate is no whole number, and scales the range of a port";
  }
  if (script.host.has_tight_outputs && requires_sequence_size(plugin)) {
    return "the required option bufsz:sequenceSize is withheld";
  }
  Lifecycle lifecycle{plugin, script.host};
  for (std::size_t index = 0; index < script.steps.size(); ++index) {
    if (const Complaint complaint = lifecycle.take(script.steps[index])) {
      return fmt::format("step {}: {}", index + 1, complaint);
    }
  }
  return lifecycle.exists() ? std::optional<std::string>{"an instance or UI is never cleaned up"} : std::nullopt;
}

bool allows_block(const HostSetup& host, std::uint32_t frames)
{
  return frames >= host.min_block && frames <= host.max_block &&
         (!offers(host, LV2_BUF_SIZE__fixedBlockLength) || frames == host.max_block) &&
         (!offers(host, LV2_BUF_SIZE__powerOf2BlockLength) || std::has_single_bit(frames));
}

Script with_block_limit(Script script, std::uint32_t max_block)
{
  HostSetup& host = script.host;
  const bool is_fixed = offers(host, LV2_BUF_SIZE__fixedBlockLength);
  const bool is_power_of_two = offers(host, LV2_BUF_SIZE__powerOf2BlockLength);
  host.nominal_block =
    is_fixed || host.nominal_block == host.max_block ? max_block : std::min(host.nominal_block, max_block);
  host.min_block = is_fixed ? max_block : (is_power_of_two ? 1 : 0);
  host.max_block = max_block;

  const auto fit = [&](std::uint32_t frames) {
    frames = std::clamp(frames, host.min_block, max_block);
    return is_power_of_two ? std::bit_floor(frames) : frames;
  };
  std::uint32_t next_frames = max_block;
  for (std::size_t index = script.steps.size(); index-- > 0;) {
    std::visit(
      [&]<class Kind>(Kind& kind) {
        if constexpr (requires { kind.blocks; }) {
          kind.blocks *= kind.frames > max_block ? (kind.frames + max_block - 1) / max_block : 1;
        }
        if constexpr (Kind::traits.role == Role::event) {
          kind.frame = std::min(kind.frame, std::max(next_frames, 1U) - 1);
        } else if constexpr (requires { kind.frames; } && !std::is_same_v<Kind, step::SetBlockLength>) {
          next_frames = kind.frames = fit(kind.frames);
        }
      },
      script.steps[index]);
  }
  return script;
}

Script finished(Script script)
{
  std::array<bool, instance_limit> exists{};
  std::array<bool, instance_limit> is_active{};
  std::uint32_t selected = 0;
  std::array<bool, instance_limit> has_ui{};
  for (const Step& step : script.steps) {
    std::visit(Overloaded{[&](const step::Select& selection) { selected = selection.instance % instance_limit; },
                          [&](const step::Instantiate&) { exists[selected] = true; },
                          [&](const step::Cleanup&) { exists[selected] = false; },
                          [&](const step::Activate&) { is_active[selected] = true; },
                          [&](const step::Deactivate&) { is_active[selected] = false; },
                          [&](const step::OpenUi&) { has_ui[selected] = true; },
                          [&](const step::CloseUi&) { has_ui[selected] = false; }, [](const auto&) {}},
               step);
  }
  for (const std::uint32_t instance : {selected, 1 - selected}) {
    if ((exists[instance] || has_ui[instance]) && instance != selected) {
      script.steps.emplace_back(step::Select{instance});
    }
    if (has_ui[instance]) {
      script.steps.emplace_back(step::CloseUi{});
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

std::uint64_t count_runs(const Script& script)
{
  std::uint64_t count = 0;
  for (const Step& step : script.steps) {
    count += is_a<step::Run>(step) ? std::get<step::Run>(step).blocks : 0;
  }
  return count;
}

std::size_t open_length(const Script& script)
{
  const auto last = std::find_if_not(script.steps.rbegin(), script.steps.rend(),
                                     [](const Step& step) { return has_role(step, {Role::closing}); });
  return static_cast<std::size_t>(script.steps.rend() - last);
}

} // namespace lv2check
