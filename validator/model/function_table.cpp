#include "validator/model/function_table.hpp"

#include "validator/base/raw_bytes.hpp"
#include "validator/model/elf_file.hpp"

#include <dwarf.h>
#include <elfutils/libdw.h>

#include <algorithm>
#include <set>

namespace lv2check {
namespace {

/// How all compilers and linkers write an address in these tables: in 32 bits, from where it stands.
constexpr std::uint8_t usual_encoding = DW_EH_PE_pcrel | DW_EH_PE_sdata4;

struct MappedBytes {
  std::string_view bytes{};
  std::uint64_t address = 0;

  /// The address that is written at an offset, or 0.
  std::uint64_t address_at(std::size_t offset) const
  {
    std::int32_t distance = 0;
    const bool is_there = offset < bytes.size() && read_raw(bytes.substr(offset), distance);
    return is_there ? address + offset + static_cast<std::uint64_t>(std::int64_t{distance}) : 0;
  }
};

/// The program headers lead to .eh_frame even in a library that has lost its table of sections.
MappedBytes find_frames(const ElfFile& file)
{
  const std::vector<GElf_Phdr> segments = file.segments();
  std::uint64_t address = 0;
  for (const GElf_Phdr& segment : segments) {
    const MappedBytes header{file.bytes_of(segment), segment.p_vaddr};
    if (segment.p_type == PT_GNU_EH_FRAME && header.bytes.size() > 1 && header.bytes[1] == usual_encoding) {
      address = header.address_at(4);
    }
  }
  for (const GElf_Phdr& segment : segments) {
    const std::string_view bytes = file.bytes_of(segment);
    if (address != 0 && segment.p_type == PT_LOAD && address - segment.p_vaddr < bytes.size()) {
      return {bytes.substr(address - segment.p_vaddr), address};
    }
  }
  return {};
}

} // namespace

std::vector<std::uint64_t> read_function_starts(const std::string& path)
{
  const ElfFile file{path};
  const MappedBytes frames = find_frames(file);
  if (frames.bytes.empty()) {
    return {};
  }
  std::string bytes{frames.bytes};
  Elf_Data data{.d_buf = bytes.data(),
                .d_type = ELF_T_BYTE,
                .d_version = EV_CURRENT,
                .d_size = bytes.size(),
                .d_off = 0,
                .d_align = 1};
  const auto* identity = reinterpret_cast<const unsigned char*>(elf_getident(file.get(), nullptr));
  std::set<Dwarf_Off> usual_entries;
  std::vector<std::uint64_t> starts;
  Dwarf_CFI_Entry entry{};
  for (Dwarf_Off offset = 0, next = 0; dwarf_next_cfi(identity, &data, true, offset, &next, &entry) == 0;
       offset = next) {
    if (dwarf_cfi_cie_p(&entry)) {
      // The encoding of the functions' addresses comes last of what a common entry adds.
      const std::size_t size = entry.cie.augmentation_data_size;
      if (size > 0 && entry.cie.augmentation_data[size - 1] == usual_encoding) {
        usual_entries.insert(offset);
      }
    } else if (usual_entries.contains(entry.fde.CIE_pointer)) {
      starts.push_back(
        frames.address_at(static_cast<std::size_t>(reinterpret_cast<const char*>(entry.fde.start) - bytes.data())));
    }
  }
  std::sort(starts.begin(), starts.end());
  return starts;
}

} // namespace lv2check
