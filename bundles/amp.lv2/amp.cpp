// An amplifier with its gain in decibels.

#include <lv2/core/lv2.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <new>
#include <optional>

namespace {

// These match amp.ttl.
enum class Port : std::uint32_t { input, output, gain };
constexpr float mute_db = -60;
constexpr float loudest_db = 18;
/// How fast the factor follows the control. A jump would click.
constexpr double glide_per_second = 100;

struct Amplifier {
  const float* input = nullptr;
  float* output = nullptr;
  const float* gain_db = nullptr;
  float glide_per_frame = 0;
  std::optional<float> factor{}; ///< Empty until the first run, which starts at the control's value.
};

/// The bounds in the data are only advice to the host, so any float can arrive here. NaN mutes.
float gain_factor(float decibels)
{
  return decibels > mute_db ? std::pow(10.0F, std::min(decibels, loudest_db) / 20) : 0.0F;
}

LV2_Handle instantiate(const LV2_Descriptor* /*descriptor*/, double sample_rate, const char* /*bundle_path*/,
                       const LV2_Feature* const* /*features*/)
{
  // An exception must not reach the host, which may be written in C.
  return new (std::nothrow) Amplifier{.glide_per_frame = static_cast<float>(glide_per_second / sample_rate)};
}

void connect_port(LV2_Handle instance, std::uint32_t port, void* buffer)
{
  auto& amplifier = *static_cast<Amplifier*>(instance);
  switch (static_cast<Port>(port)) {
  case Port::input: amplifier.input = static_cast<const float*>(buffer); break;
  case Port::output: amplifier.output = static_cast<float*>(buffer); break;
  case Port::gain: amplifier.gain_db = static_cast<const float*>(buffer); break;
  }
}

void activate(LV2_Handle instance)
{
  static_cast<Amplifier*>(instance)->factor.reset();
}

void run(LV2_Handle instance, std::uint32_t frames)
{
  auto& amplifier = *static_cast<Amplifier*>(instance);
  const float target = gain_factor(*amplifier.gain_db);
  // Each sample is read before it is written, so the input and the output may be one buffer.
  for (std::uint32_t frame = 0; frame < frames; ++frame) {
    const float last = amplifier.factor.value_or(target);
    amplifier.factor = std::clamp(target, last - amplifier.glide_per_frame, last + amplifier.glide_per_frame);
    amplifier.output[frame] = amplifier.input[frame] * *amplifier.factor;
  }
}

void cleanup(LV2_Handle instance)
{
  delete static_cast<Amplifier*>(instance);
}

constexpr LV2_Descriptor descriptor{
  .URI = "urn:lv2check:example:amp",
  .instantiate = instantiate,
  .connect_port = connect_port,
  .activate = activate,
  .run = run,
  .deactivate = nullptr,
  .cleanup = cleanup,
  .extension_data = nullptr,
};

} // namespace

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(std::uint32_t index)
{
  return index == 0 ? &descriptor : nullptr;
}
