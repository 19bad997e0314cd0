#pragma once

#include <cstdint>
#include <string>

// The places that allocate blocks. The heap's lock has to be held for all but the first function.
namespace lv2check::runner {

/// Where the call of a heap function came from.
struct Caller {
  const void* return_address;
  const void* stack; ///< The stack pointer of the caller.
};

#define LV2CHECK_CALLER (lv2check::runner::Caller{__builtin_return_address(0), __builtin_dwarf_cfa()})

struct Site {
  std::uintptr_t address = 0; ///< A return address: in the plugin's library if one is near, and otherwise the nearest.
  std::uint64_t identity = 0; ///< The same in each process.
  bool is_plugins = false;
  std::uint32_t live = 0;
  std::uint32_t live_before_script = 0;
};

/// To be called before the library is loaded.
void expect_library(const std::string& path);

/// It never fails. If there are very many, sites share an entry.
Site& site_of(const Caller& caller);
std::uint16_t number_of(const Site& site);
Site& site_numbered(std::uint16_t number);

void count_blocks_before_script();
/// For a script that has cleaned up all its instances.
void record_kept_memory();

} // namespace lv2check::runner
