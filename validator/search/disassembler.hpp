#pragma once

#include "validator/model/elf_file.hpp"

#include <capstone/capstone.h>

#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

namespace lv2check {

/// Where a jump or call leads if it is direct, and otherwise the slot that it takes its address from, if any.
struct Destination {
  std::uint64_t direct = 0;
  std::uint64_t slot = 0;
};

/// Decodes the x86-64 code of a library.
class Disassembler {
public:
  explicit Disassembler(const ElfFile& file);
  Disassembler(const Disassembler&) = delete;
  Disassembler& operator=(const Disassembler&) = delete;
  ~Disassembler();

  /// Null outside the code, and for an instruction whose length is in doubt. It lasts until the next call.
  const cs_insn* decode(std::uint64_t offset);
  /// The same with its operands, which takes twice as long.
  const cs_insn* decode_in_full(std::uint64_t offset);

  /// For a jump, call or push. It replaces the instruction that was decoded last.
  Destination destination_at(std::uint64_t offset);

  /// Where the segment of code around an offset ends, or 0.
  std::uint64_t end_of_code(std::uint64_t offset) const;

private:
  std::string_view code_from(std::uint64_t offset) const;

  std::vector<std::pair<std::uint64_t, std::string_view>> segments_;
  csh handle_ = 0;
  cs_insn* instruction_ = nullptr;
};

} // namespace lv2check
