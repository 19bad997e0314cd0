#pragma once

#include "validator/protocol/instrumentation.hpp"

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

/// The basic blocks of a library, and what calls what. A function that cannot be read with certainty is one block.
struct CodeMap {
  static constexpr std::uint32_t none = 0xFFFFFFFF;

  struct Block {
    std::uint32_t offset = 0;
    std::uint32_t function = 0;
    std::uint32_t instructions = 0;
    std::uint32_t branch_target = none; ///< The offset that a conditional jump at its end leads to.
  };

  struct Function {
    std::uint32_t first_block = 0;
    std::uint32_t block_count = 0;
    std::vector<std::uint32_t> callees{}; ///< Called or jumped to directly.
  };

  /// A call of the heap or of a lock.
  struct BlockingCall {
    std::uint32_t block = 0;
    std::uint32_t offset = 0;
    std::string_view name{};
  };

  std::string path{};
  std::vector<Block> blocks{};
  std::vector<Function> functions{};
  std::vector<BlockingCall> blocking_calls{};
  std::map<std::uint32_t, Probe::Kind> comparing_calls{}; ///< Of memcmp, strcmp and their like, by offset.

  /// The index of the block that starts at an offset, or `none`.
  std::uint32_t block_at(std::uint64_t offset) const;
};

/// Empty for a processor whose code cannot be read. The plugins of one library share the work.
std::shared_ptr<const CodeMap> code_map_of(const std::string& path);

} // namespace lv2check
