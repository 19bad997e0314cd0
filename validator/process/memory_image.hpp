#pragma once

#include "validator/protocol/observation.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace lv2check {

/// What a plugin held in memory at one moment. The first block is its library's variables.
struct MemoryImage {
  struct Block {
    std::uint64_t address = 0;
    std::uint64_t size = 0;
    std::uint64_t site = 0;
    Stack origin{};
    std::map<std::uint64_t, std::string> pieces{}; ///< By their offsets. The rest is zeros.

    std::string bytes_at(std::uint64_t offset, std::uint64_t count) const;
    /// Of up to 8 bytes.
    std::uint64_t number_at(std::uint64_t offset, std::uint64_t count) const;
  };

  explicit MemoryImage(Outcome outcome);

  /// The index of the block that holds an address.
  std::optional<std::size_t> block_at(std::uint64_t address) const;

  /// What has to be taken from an address to get the one in the library's file.
  std::uint64_t library_base() const;

  std::vector<Block> blocks;

private:
  std::map<std::uint64_t, std::size_t> by_end_;
};

/// For each block of one image, the block of the other that stands for it: of the same place and size, and as many
/// such from the last, since an earlier instance may have left some behind.
std::vector<std::optional<std::size_t>> pair_blocks(const MemoryImage& image, const MemoryImage& other);

} // namespace lv2check
