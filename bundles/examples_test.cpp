// lv2check shows that the examples conform. These show that they do what they say.

#include "validator/base/c_handle.hpp"

#include <dlfcn.h>
#include <gtest/gtest.h>
#include <lv2/atom/atom.h>
#include <lv2/core/lv2.h>
#include <lv2/urid/urid.h>

#include <array>

namespace lv2check {
namespace {

constexpr LV2_URID midi_event = 7;
using Block = std::array<float, 8>;

/// Both examples have an audio input, an audio output and one more port.
Block process_ones(const std::string& name, void* third_port)
{
  const CHandle<void, dlclose> library{dlopen((EXAMPLES_DIR "/" + name + ".lv2/" + name + ".so").c_str(), RTLD_NOW)};
  const LV2_Descriptor& plugin = *reinterpret_cast<LV2_Descriptor_Function>(dlsym(library.get(), "lv2_descriptor"))(0);
  LV2_URID_Map map{nullptr, [](void*, const char*) { return midi_event; }};
  const LV2_Feature feature{LV2_URID__map, &map};
  const std::array<const LV2_Feature*, 2> features{&feature, nullptr};

  Block block{1, 1, 1, 1, 1, 1, 1, 1};
  LV2_Handle instance = plugin.instantiate(&plugin, 48000, "/", features.data());
  plugin.connect_port(instance, 0, block.data());
  plugin.connect_port(instance, 1, block.data());
  plugin.connect_port(instance, 2, third_port);
  if (plugin.activate != nullptr) {
    plugin.activate(instance);
  }
  plugin.run(instance, block.size());
  plugin.cleanup(instance);
  return block;
}

TEST(Examples, TheAmplifierWorksInDecibels)
{
  for (auto [decibels, factor] : {std::pair{0.0F, 1.0F}, {-20.0F, 0.1F}, {-60.0F, 0.0F}, {1000.0F, 7.943F}}) {
    EXPECT_NEAR(process_ones("amp", &decibels).back(), factor, 0.001);
  }
}

TEST(Examples, TheGateIsSampleAccurate)
{
  struct Event {
    LV2_Atom_Event header;
    std::array<std::uint8_t, 8> bytes;
  };
  const auto event = [](std::int64_t frame, std::uint8_t status, std::uint8_t note) {
    return Event{{{frame}, {3, midi_event}}, {status, note, 100}};
  };
  struct {
    LV2_Atom_Sequence header;
    std::array<Event, 5> events;
  } sequence{{{8 + 5 * sizeof(Event), 1}, {0, 0}},
             {event(1, 0x90, 60), event(2, 0x91, 60), event(3, 0x80, 60), event(4, 0x81, 60), event(6, 0x90, 64)}};
  EXPECT_EQ(process_ones("midi-gate", &sequence), (Block{0, 1, 1, 1, 0, 0, 1, 1}));
}

} // namespace
} // namespace lv2check
