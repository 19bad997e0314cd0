#include "validator/search/guessed_functions.hpp"

#include "validator/search/disassembler.hpp"

#include <algorithm>
#include <iterator>

namespace lv2check {

std::vector<std::uint64_t> guess_function_starts(const ElfFile& file, Disassembler& code)
{
  std::vector<std::uint64_t> instructions;
  std::vector<std::uint64_t> targets;
  for (const Relocation& relocation : file.relocations()) {
    targets.push_back(relocation.addend);
  }
  for (Elf_Scn* section = nullptr; (section = elf_nextscn(file.get(), section)) != nullptr;) {
    GElf_Shdr header{};
    gelf_getshdr(section, &header);
    const std::uint64_t end = (header.sh_flags & SHF_EXECINSTR) != 0
                                ? std::min(header.sh_addr + header.sh_size, code.end_of_code(header.sh_addr))
                                : 0;
    targets.push_back(header.sh_addr);
    for (std::uint64_t offset = header.sh_addr; offset < end;) {
      const cs_insn* instruction = code.decode(offset);
      if (instruction == nullptr) {
        ++offset;
        continue;
      }
      instructions.push_back(offset);
      offset += instruction->size;
      if (instruction->id == X86_INS_CALL) {
        targets.push_back(code.destination_at(instructions.back()).direct);
      }
    }
  }
  std::sort(instructions.begin(), instructions.end());
  std::sort(targets.begin(), targets.end());
  std::vector<std::uint64_t> starts;
  std::set_intersection(instructions.begin(), instructions.end(), targets.begin(), targets.end(),
                        std::back_inserter(starts));
  return starts;
}

} // namespace lv2check
