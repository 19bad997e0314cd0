#include "validator/model/function_table.hpp"

#include "validator/base/raw_bytes.hpp"
#include "validator/model/elf_file.hpp"

#include <dwarf.h>

#include <algorithm>

namespace lv2check {
namespace {

/// The start of .eh_frame_hdr, with the encodings that all linkers use.
struct TableHeader {
  std::uint8_t version;
  std::uint8_t pointer_encoding;
  std::uint8_t count_encoding;
  std::uint8_t entry_encoding;
  std::int32_t frames;
  std::uint32_t count;
};

/// Both are relative to the header.
struct TableEntry {
  std::int32_t function;
  std::int32_t description;
};

std::vector<std::uint64_t> read_table(std::string_view bytes, std::uint64_t address)
{
  TableHeader header{};
  if (!read_raw(bytes, header) || header.version != 1 || (header.pointer_encoding & 0x0FU) != DW_EH_PE_sdata4 ||
      header.count_encoding != DW_EH_PE_udata4 || header.entry_encoding != (DW_EH_PE_datarel | DW_EH_PE_sdata4)) {
    return {};
  }
  bytes.remove_prefix(sizeof header);
  std::vector<std::uint64_t> starts;
  for (TableEntry entry{}; starts.size() < header.count && read_raw(bytes, entry); bytes.remove_prefix(sizeof entry)) {
    starts.push_back(address + static_cast<std::uint64_t>(std::int64_t{entry.function}));
  }
  std::sort(starts.begin(), starts.end());
  return starts;
}

} // namespace

std::vector<std::uint64_t> read_function_starts(const std::string& path)
{
  const ElfFile file{path};
  for (const GElf_Phdr& segment : file.segments()) {
    if (segment.p_type == PT_GNU_EH_FRAME) {
      return read_table(file.bytes_of(segment), segment.p_vaddr);
    }
  }
  return {};
}

} // namespace lv2check
