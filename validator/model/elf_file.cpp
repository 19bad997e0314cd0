#include "validator/model/elf_file.hpp"

#include <fcntl.h>

namespace lv2check {

ElfFile::ElfFile(const std::string& path) : file_{open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)}
{
  [[maybe_unused]] static const unsigned version = elf_version(EV_CURRENT);
  elf_.reset(elf_begin(file_.get(), ELF_C_READ_MMAP, nullptr));
}

std::vector<GElf_Phdr> ElfFile::segments() const
{
  std::vector<GElf_Phdr> all;
  for (GElf_Phdr segment{}; gelf_getphdr(elf_.get(), static_cast<int>(all.size()), &segment) != nullptr;) {
    all.push_back(segment);
  }
  return all;
}

std::string_view ElfFile::bytes_of(const GElf_Phdr& segment) const
{
  std::size_t size = 0;
  const char* bytes = elf_rawfile(elf_.get(), &size);
  return bytes != nullptr && segment.p_offset < size
           ? std::string_view{bytes, size}.substr(segment.p_offset, segment.p_filesz)
           : "";
}

} // namespace lv2check
