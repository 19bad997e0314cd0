#pragma once

#include "validator/model/elf_file.hpp"

#include <capstone/capstone.h>

#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

namespace lv2check {

/// Decodes the x86-64 code of a library.
class Disassembler {
public:
  /// Operands are filled in only `with_detail`, which takes twice as long.
  Disassembler(const ElfFile& file, bool with_detail);
  Disassembler(const Disassembler&) = delete;
  Disassembler& operator=(const Disassembler&) = delete;
  ~Disassembler();

  /// Null outside the code, and for an instruction whose length is in doubt. It lasts until the next call.
  const cs_insn* decode(std::uint64_t offset);

  /// Where the segment of code around an offset ends, or 0.
  std::uint64_t end_of_code(std::uint64_t offset) const;

private:
  std::string_view code_from(std::uint64_t offset) const;

  std::vector<std::pair<std::uint64_t, std::string_view>> segments_;
  csh handle_ = 0;
  cs_insn* instruction_ = nullptr;
};

} // namespace lv2check
