#include "validator/process/memory_image.hpp"

#include <algorithm>

namespace lv2check {

std::string MemoryImage::Block::bytes_at(std::uint64_t offset, std::uint64_t count) const
{
  std::string bytes(std::min(count, size - std::min(offset, size)), '\0');
  const std::uint64_t end = offset + bytes.size();
  for (auto piece = pieces.lower_bound(offset - offset % seen::MemoryPiece::size);
       piece != pieces.end() && piece->first < end; ++piece) {
    const std::uint64_t from = std::max(offset, piece->first);
    if (from - piece->first < piece->second.size()) {
      piece->second.copy(&bytes[from - offset], end - from, from - piece->first);
    }
  }
  return bytes;
}

std::uint64_t MemoryImage::Block::number_at(std::uint64_t offset, std::uint64_t count) const
{
  std::uint64_t number = 0;
  bytes_at(offset, count).copy(reinterpret_cast<char*>(&number), sizeof number);
  return number;
}

MemoryImage::MemoryImage(Outcome outcome)
{
  // The plugin may have scribbled on any of it.
  constexpr std::uint64_t largest_block = std::uint64_t{1} << 31U;
  for (Observation& observation : outcome.observations) {
    const auto* piece = std::get_if<seen::MemoryPiece>(&observation.fact);
    if (const auto* block = std::get_if<seen::MemoryBlock>(&observation.fact)) {
      by_end_[block->address + block->size] = blocks.size();
      blocks.push_back(
        {block->address, std::min(block->size, largest_block), block->site, std::move(observation.stack)});
    } else if (piece != nullptr && !blocks.empty() && piece->offset < blocks.back().size) {
      blocks.back().pieces[piece->offset] = std::move(observation.text);
    }
  }
}

std::optional<std::size_t> MemoryImage::block_at(std::uint64_t address) const
{
  const auto next = by_end_.upper_bound(address);
  return next != by_end_.end() && blocks[next->second].address <= address ? std::optional{next->second} : std::nullopt;
}

std::uint64_t MemoryImage::library_base() const
{
  return blocks.empty() || blocks.front().origin.empty() ? 0
                                                         : blocks.front().address - blocks.front().origin.back().offset;
}

std::vector<std::optional<std::size_t>> pair_blocks(const MemoryImage& image, const MemoryImage& other)
{
  std::map<std::pair<std::uint64_t, std::uint64_t>, std::vector<std::size_t>> waiting;
  for (std::size_t index = 0; index < other.blocks.size(); ++index) {
    waiting[{other.blocks[index].site, other.blocks[index].size}].push_back(index);
  }
  std::vector<std::optional<std::size_t>> pairs(image.blocks.size());
  for (std::size_t index = pairs.size(); index-- > 0;) {
    std::vector<std::size_t>& alike = waiting[{image.blocks[index].site, image.blocks[index].size}];
    if (!alike.empty()) {
      pairs[index] = alike.back();
      alike.pop_back();
    }
  }
  return pairs;
}

} // namespace lv2check
