#pragma once

#include "validator/base/c_handle.hpp"

#include <elfutils/libdwfl.h>

#include <cstdint>
#include <string>

namespace lv2check {

/// The symbols and the debug information of one library, with addresses as they are in its file. For one thread.
class DebugInfo {
public:
  explicit DebugInfo(const std::string& path);

  /// Null for what is no library.
  Dwfl_Module* module() const { return module_; }

  /// In a stripped library the nearest symbol is usually another's, so only one that covers the address is given.
  struct Symbol {
    std::string name{};
    std::uint64_t start = 0;
    std::uint64_t size = 0;
  };

  Symbol symbol_at(std::uint64_t address) const;

private:
  CHandle<Dwfl, dwfl_end> session_;
  Dwfl_Module* module_ = nullptr;
};

/// 0 if the entry has no such attribute.
Dwarf_Word number_of(Dwarf_Die* entry, unsigned attribute);

} // namespace lv2check
