#include "validator/base/source.hpp"

#include "validator/base/text.hpp"

#include <algorithm>

namespace lv2check {
namespace {

constexpr std::uint32_t block_size = 1024;

} // namespace

void SourceFile::build_index() const
{
  line_starts_.push_back(0);
  characters_before_block_.push_back(0);
  // Turtle lets a lone carriage return end a line too.
  for (std::uint32_t offset = 0; offset < text_.size(); ++offset) {
    if (text_[offset] == '\n' || (text_[offset] == '\r' && text_[offset + 1] != '\n')) {
      line_starts_.push_back(offset + 1);
    }
  }
  for (std::size_t offset = 0; offset < text_.size(); offset += block_size) {
    const auto characters = static_cast<std::uint32_t>(count_characters(text().substr(offset, block_size)));
    characters_before_block_.push_back(characters_before_block_.back() + characters);
  }
}

std::uint32_t SourceFile::line_at(std::uint32_t offset) const
{
  std::call_once(indexing_, [this] { build_index(); });
  return static_cast<std::uint32_t>(std::upper_bound(line_starts_.begin(), line_starts_.end(), offset) -
                                    line_starts_.begin());
}

std::uint32_t SourceFile::column_at(std::uint32_t offset) const
{
  const std::uint32_t line = line_at(offset);
  return characters_before(offset) - characters_before(line_starts_[line - 1]) + 1;
}

Span SourceFile::line_around(std::uint32_t offset) const
{
  const std::uint32_t line = line_at(offset);
  const std::uint32_t start = line_starts_[line - 1];
  auto end = line < line_starts_.size() ? line_starts_[line] : static_cast<std::uint32_t>(text_.size());
  while (end > start && (text_[end - 1] == '\n' || text_[end - 1] == '\r')) {
    --end;
  }
  return {start, end - start};
}

std::uint32_t SourceFile::characters_before(std::uint32_t offset) const
{
  const std::uint32_t rest = offset % block_size;
  return characters_before_block_[offset / block_size] +
         static_cast<std::uint32_t>(count_characters(text().substr(offset - rest, rest)));
}

} // namespace lv2check
