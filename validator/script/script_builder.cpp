#include "validator/script/script_builder.hpp"

#include "validator/script/default_state.hpp"
#include "validator/script/hosting.hpp"
#include "validator/script/legality.hpp"

#include <lv2/buf-size/buf-size.h>

#include <algorithm>
#include <array>
#include <bit>

namespace lv2check {
namespace {

/// A low, a middle and a high note. The first two also hit a kick and a snare on a drum kit.
constexpr std::array<std::uint8_t, 3> chord{36, 38, 69};

} // namespace

HostSetup usual_host(const Plugin& plugin, std::uint32_t max_block)
{
  HostSetup host{.max_block = max_block, .features = usual_features(plugin)};
  if (plugin.requires_feature(LV2_BUF_SIZE__powerOf2BlockLength)) {
    host.min_block = 1;
    host.max_block = std::bit_floor(max_block);
  }
  if (plugin.requires_feature(LV2_BUF_SIZE__fixedBlockLength)) {
    host.min_block = host.max_block;
  }
  host.nominal_block = host.max_block;
  return host;
}

ScriptBuilder& ScriptBuilder::instantiate()
{
  add(step::Instantiate{});
  return has_default_state(plugin_) ? add(step::RestoreDefaultState{}) : *this;
}

ScriptBuilder& ScriptBuilder::midi(std::uint32_t frame, const std::vector<std::uint8_t>& bytes)
{
  for (const Port& port : plugin_.ports) {
    if (accepts_midi(port)) {
      add(step::SendMidi{port.index.value_or(0), frame, bytes});
    }
  }
  return *this;
}

ScriptBuilder& ScriptBuilder::notes_on()
{
  for (const std::uint8_t note : chord) {
    midi(0, {0x90, note, 100});
  }
  return *this;
}

ScriptBuilder& ScriptBuilder::notes_off()
{
  for (const std::uint8_t note : chord) {
    midi(0, {0x80, note, 64});
  }
  return *this;
}

ScriptBuilder& ScriptBuilder::run(std::uint32_t frames, std::uint32_t blocks)
{
  frames = std::clamp(frames, host().min_block, host().max_block);
  return add(step::Run{allows_block(host(), frames) ? frames : std::bit_floor(frames), blocks});
}

ScriptBuilder& ScriptBuilder::add(Step step)
{
  script_.steps.push_back(std::move(step));
  return *this;
}

Script ScriptBuilder::finish()
{
  return finished(std::move(script_));
}

} // namespace lv2check
