#include "validator/commands/wav_files.hpp"

#include "validator/base/files.hpp"
#include "validator/findings/comparison.hpp"

#include <algorithm>

namespace lv2check {

std::vector<std::string> write_wav_files(const Draft& draft, const std::string& folder, std::size_t number)
{
  if (!draft.comparison) {
    return {};
  }
  const Sound& output = draft.comparison->subject.sound;
  Sound expected = draft.comparison->reference.sound;
  if (expected.channels.empty()) {
    expected = difference_of(output, output);
  }
  std::string rule{draft.rule->id};
  std::replace(rule.begin(), rule.end(), '/', '-');

  make_folder(folder);
  std::vector<std::string> paths;
  const auto write = [&](std::string_view part, const Sound& sound) {
    write_file(paths.emplace_back(fmt::format("{}/{}-{}-{}.wav", folder, number, rule, part)), wav_bytes(sound));
  };
  write("output", output);
  write("expected", expected);
  write("difference", difference_of(output, expected));
  return paths;
}

} // namespace lv2check
