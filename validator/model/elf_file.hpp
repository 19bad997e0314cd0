#pragma once

#include "validator/base/c_handle.hpp"
#include "validator/base/file_descriptor.hpp"

#include <gelf.h>

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

/// A place that the loader fills in.
struct Relocation {
  std::uint64_t place = 0;
  std::uint64_t addend = 0;
  std::string_view symbol{};        ///< Empty for an address in the library itself.
  std::uint64_t own_definition = 0; ///< Of the symbol, if the library has one.
};

/// The segments of a library, mapped for reading. A file that is no ELF file has none.
class ElfFile {
public:
  explicit ElfFile(const std::string& path);

  Elf* get() const { return elf_.get(); }
  std::vector<GElf_Phdr> segments() const;
  /// As much of a segment as the file has.
  std::string_view bytes_of(const GElf_Phdr& segment) const;

  /// Empty if there is none of that name.
  std::string_view section(std::string_view name) const;
  std::vector<Relocation> relocations() const;
  /// The mangled name of each function that has one, by its address.
  std::map<std::uint64_t, std::string_view> function_names() const;

private:
  FileDescriptor file_;
  CHandle<Elf, elf_end> elf_;
};

} // namespace lv2check
