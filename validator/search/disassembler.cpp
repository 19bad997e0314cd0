#include "validator/search/disassembler.hpp"

#include <array>
#include <mutex>

namespace lv2check {

Disassembler::Disassembler(const ElfFile& file)
{
  // Capstone sets up its tables on first use, with no lock.
  static std::mutex mutex;
  const std::lock_guard lock{mutex};
  GElf_Ehdr header{};
  if (gelf_getehdr(file.get(), &header) == nullptr || header.e_machine != EM_X86_64 ||
      cs_open(CS_ARCH_X86, CS_MODE_64, &handle_) != CS_ERR_OK) {
    return;
  }
  cs_option(handle_, CS_OPT_DETAIL, CS_OPT_ON);
  instruction_ = cs_malloc(handle_);
  constexpr std::array<std::uint8_t, 3> some_code{0x39, 0x47, 0x04};
  const std::uint8_t* bytes = some_code.data();
  std::size_t size = some_code.size();
  std::uint64_t offset = 0;
  cs_disasm_iter(handle_, &bytes, &size, &offset, instruction_);
  cs_option(handle_, CS_OPT_DETAIL, CS_OPT_OFF);

  for (const GElf_Phdr& segment : file.segments()) {
    if (segment.p_type == PT_LOAD && (segment.p_flags & PF_X) != 0) {
      segments_.emplace_back(segment.p_vaddr, file.bytes_of(segment));
    }
  }
}

Disassembler::~Disassembler()
{
  if (instruction_ != nullptr) {
    cs_free(instruction_, 1);
    cs_close(&handle_);
  }
}

std::string_view Disassembler::code_from(std::uint64_t offset) const
{
  for (const auto& [start, bytes] : segments_) {
    if (offset - start < bytes.size()) {
      return bytes.substr(offset - start);
    }
  }
  return {};
}

std::uint64_t Disassembler::end_of_code(std::uint64_t offset) const
{
  return code_from(offset).empty() ? 0 : offset + code_from(offset).size();
}

const cs_insn* Disassembler::decode(std::uint64_t offset)
{
  // Capstone gets the lengths of some AVX-512 instructions wrong.
  constexpr char widest_vector_prefix = 0x62;
  const std::string_view code = code_from(offset);
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(code.data());
  std::size_t size = code.size();
  return !code.empty() && code.front() != widest_vector_prefix &&
             cs_disasm_iter(handle_, &bytes, &size, &offset, instruction_)
           ? instruction_
           : nullptr;
}

const cs_insn* Disassembler::decode_in_full(std::uint64_t offset)
{
  cs_option(handle_, CS_OPT_DETAIL, CS_OPT_ON);
  const cs_insn* instruction = decode(offset);
  cs_option(handle_, CS_OPT_DETAIL, CS_OPT_OFF);
  return instruction;
}

Destination Disassembler::destination_at(std::uint64_t offset)
{
  const cs_insn* instruction = decode_in_full(offset);
  if (instruction == nullptr || instruction->detail->x86.op_count == 0) {
    return {};
  }
  const cs_x86_op& operand = instruction->detail->x86.operands[0];
  if (operand.type == X86_OP_MEM && operand.mem.base == X86_REG_RIP) {
    return {.slot = offset + instruction->size + static_cast<std::uint64_t>(operand.mem.disp)};
  }
  return {.direct = operand.type == X86_OP_IMM ? static_cast<std::uint64_t>(operand.imm) : 0};
}

} // namespace lv2check
