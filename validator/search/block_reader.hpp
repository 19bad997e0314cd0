#pragma once

#include "validator/search/code_map.hpp"

#include <memory>
#include <vector>

namespace lv2check {

class Disassembler;
class ElfFile;

struct BlockComparison {
  Probe probe;
  bool decides_branch = false; ///< If not, it feeds a conditional move, or a value.
  bool tests_equality = false; ///< For a branch that is no loop's.
};

/// Finds the comparisons in single blocks, which is done only for those that have been reached.
class BlockReader {
public:
  explicit BlockReader(const CodeMap& map);
  BlockReader(const BlockReader&) = delete;
  BlockReader& operator=(const BlockReader&) = delete;
  ~BlockReader();

  std::vector<BlockComparison> comparisons_in(const CodeMap::Block& block);

private:
  const CodeMap& map_;
  std::unique_ptr<ElfFile> file_;
  std::unique_ptr<Disassembler> code_;
};

} // namespace lv2check
