#include "validator/protocol/phrase.hpp"
#include "validator/sound/course.hpp"
#include "validator/sound/ear.hpp"
#include "validator/sound/response.hpp"
#include "validator/sound/sound_files.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numbers>
#include <random>

namespace lv2check {
namespace {

Sound sound_from(double seconds, const std::function<double(double)>& value_at, std::uint32_t rate = 48000)
{
  Sound sound{rate, {std::vector<float>(static_cast<std::size_t>(seconds * rate))}};
  for (std::size_t frame = 0; frame < sound.channels[0].size(); ++frame) {
    sound.channels[0][frame] = static_cast<float>(value_at(static_cast<double>(frame) / rate));
  }
  return sound;
}

double sine_at(double frequency, double time)
{
  return std::sin(2 * std::numbers::pi * frequency * time);
}

Sound noise_from(unsigned seed)
{
  std::mt19937 random{seed};
  return sound_from(1, [&](double /*time*/) { return std::uniform_real_distribution{-0.5, 0.5}(random); });
}

TEST(Spectra, GiveTheLevelOfABandAtAnyRate)
{
  for (const std::uint32_t rate : {44100U, 48000U, 192000U}) {
    const Sound sound = sound_from(
      0.3, [](double time) { return sine_at(440, time) + sine_at(5000, time) / 10; }, rate);
    const Spectrum spectrum{sound.track()};
    EXPECT_NEAR(spectrum.level_in({400, 500}), -3.01, 0.05);
    EXPECT_NEAR(spectrum.level_in({2000}), -23.01, 0.05);
    EXPECT_NEAR(spectrum.level_in({}), level_of(sound.track()), 0.05);
  }
}

TEST(Spectra, FindTheFundamentalUnderAStrongerHarmonicAndNoneInNoise)
{
  const Sound tone = sound_from(0.3, [](double time) { return sine_at(479, time) / 5 + sine_at(3 * 479, time); });
  EXPECT_NEAR(pitch_of(Spectrum{tone.track()}).value().fundamental, 479, 0.2);
  EXPECT_FALSE(pitch_of(Spectrum{noise_from(1).track()}));
  EXPECT_FALSE(pitch_of(Spectrum{{}}));
}

TEST(Courses, TimeAnEchoButFindNoneInAPlainDecay)
{
  const auto burst = [](double time) { return time >= 0 && time < 0.01 ? sine_at(1000, time) : 0; };
  const Sound echo = sound_from(1, [&](double time) { return burst(time - 0.1) + burst(time - 0.35) / 10; });
  EXPECT_NEAR(echo_of(echo.track()).value(), 0.25, 0.001);
  const Sound decay = sound_from(1, [](double time) { return sine_at(440, time) * std::pow(10, -3 * time); });
  EXPECT_FALSE(echo_of(decay.track()));
  // 27 dB, at 60 dB a second.
  EXPECT_NEAR(decay_of(decay.track()).value(), 0.45, 0.01);
  EXPECT_FALSE(decay_of(noise_from(1).track()));
}

TEST(Courses, CountTremoloAndVibratoApart)
{
  const Sound tremolo = sound_from(3, [](double time) { return sine_at(440, time) * (1 + sine_at(3.3, time) / 2); });
  const Sound vibrato = sound_from(3, [](double time) { return sine_at(440, time + sine_at(5, time) / 2000); });
  EXPECT_NEAR(tremolo_of(tremolo.track()).value(), 3.3, 0.02);
  EXPECT_NEAR(vibrato_of(vibrato.track()).value(), 5, 0.02);
  EXPECT_FALSE(vibrato_of(tremolo.track()));
  EXPECT_FALSE(tremolo_of(vibrato.track()));
  EXPECT_FALSE(tremolo_of(noise_from(1).track()));
}

TEST(Courses, TellGrowthFromSettling)
{
  const Sound growing =
    sound_from(0.5, [](double time) { return 1e-9 * sine_at(9000, time) * std::pow(10, time / 2); });
  EXPECT_NEAR(growth_of(growing.track()).value(), 10, 0.2);
  EXPECT_FALSE(growth_of(sound_from(0.5, [](double time) { return 1 - std::exp(-5 * time); }).track()));
}

TEST(Ears, HearALostBandButNeitherPhaseNorOtherNoise)
{
  const auto chord = [](double shift, double high) {
    return sound_from(
      1, [=](double time) { return sine_at(440, time + shift) + (time < 0.5 ? 1 : high) * sine_at(2800, time) / 4; });
  };
  EXPECT_FALSE(find_gap(chord(0, 1).track(), chord(0.001, 1).track(), {}));
  EXPECT_FALSE(find_gap(noise_from(1).track(), noise_from(2).track(), {.slack = 0.02}));
  const Gap gap = find_gap(chord(0, 0.1).track(), chord(0.001, 1).track(), {}).value();
  EXPECT_NEAR(gap.decibels(), -20, 0.5);
  EXPECT_NEAR(gap.cell.from, 0.5, 0.03);
  EXPECT_TRUE(gap.cell.band.low < 2800 && gap.cell.band.high > 2800);
}

TEST(Responses, MoveWithTheirCornerAndAreRefusedForADistortion)
{
  const auto filtered = [](double corner, double drive) {
    return sound_from(0.4, [=](double time) {
      double sum = 0;
      for (const double frequency : phrase::chord_hertz) {
        sum += sine_at(frequency, time) / std::hypot(1, frequency / corner);
      }
      return std::tanh(sum * drive) / drive;
    });
  };
  const auto response = [&](double corner, double drive = 1e-3) {
    return FrequencyResponse::of(filtered(corner, drive).track(), phrase::chord_hertz);
  };
  EXPECT_NEAR(response(1000).value().corner().value(), 1000, 30);
  EXPECT_LT(response(2000).value().distance_from(response(1000).value(), 2), 0.1);
  EXPECT_GT(response(2000).value().distance_from(response(1000).value(), 1), 2);
  EXPECT_FALSE(response(1000, 3));
}

TEST(SoundFiles, KeepSixteenBitsAndRefuseWhatIsDamaged)
{
  Sound sound = noise_from(1);
  sound.channels.push_back(noise_from(2).channels[0]);
  const std::string bytes = flac_bytes(sound, 2);
  const Sound read = read_flac(bytes, 2).value();
  EXPECT_EQ(read.channels.size(), 2U);
  EXPECT_LT(difference_of(read, sound).peak(), 2.0F / 32768);
  EXPECT_FALSE(read_flac(bytes.substr(0, bytes.size() / 2), 2));
  EXPECT_FALSE(read_flac(wav_bytes(sound), 2));
}

TEST(SoundFiles, SubtractAcrossRates)
{
  const auto tone = [](std::uint32_t rate) {
    return sound_from(
      0.1, [](double time) { return sine_at(440, time); }, rate);
  };
  EXPECT_LT(difference_of(tone(96000), tone(44100)).between(0.01, 0.09).peak(), 0.002F);
}

} // namespace
} // namespace lv2check
