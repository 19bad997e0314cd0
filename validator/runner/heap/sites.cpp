#include "validator/runner/heap/sites.hpp"

#include "validator/runner/monitors/recorder.hpp"

#include <dlfcn.h>
#include <link.h>

#include <array>
#include <climits>
#include <cstring>
#include <span>

namespace lv2check::runner {
namespace {

/// Far enough for operator new, strdup or a library's own wrapper, and far quicker than unwinding.
constexpr std::size_t words_searched = 48;
constexpr std::size_t table_size = 4096;
constexpr std::size_t longest_probe = 16;

std::array<char, PATH_MAX> library_path{};
std::uintptr_t library_base = 0;
std::uintptr_t code_begin = 0;
std::uintptr_t code_size = 0;

/// In the order in which they were met, so that a script touches few pages. The first stands for none.
std::array<Site, table_size> sites{};
std::array<std::uint16_t, 2 * table_size> site_numbers{};
std::uint16_t site_count = 1;

/// The library's constructors allocate before dlopen() has returned its handle.
void find_library_code()
{
  for (const link_map* module = _r_debug.r_map; module != nullptr; module = module->l_next) {
    dl_find_object object{};
    if (std::strcmp(module->l_name, library_path.data()) != 0 || _dl_find_object(module->l_ld, &object) != 0) {
      continue;
    }
    const auto* header = static_cast<const ElfW(Ehdr)*>(object.dlfo_map_start);
    const auto* segments = reinterpret_cast<const ElfW(Phdr)*>(reinterpret_cast<const char*>(header) + header->e_phoff);
    for (const ElfW(Phdr) & segment : std::span{segments, header->e_phnum}) {
      if (segment.p_type == PT_LOAD && (segment.p_flags & PF_X) != 0) {
        library_base = module->l_addr;
        code_begin = library_base + segment.p_vaddr;
        code_size = segment.p_memsz;
      }
    }
  }
}

bool is_plugins_code(std::uintptr_t address)
{
  return address - code_begin < code_size;
}

std::uintptr_t nearest_in_plugin(const Caller& caller)
{
  const auto direct = reinterpret_cast<std::uintptr_t>(caller.return_address);
  if (is_plugins_code(direct)) {
    return direct;
  }
  for (const std::uintptr_t word : std::span{static_cast<const std::uintptr_t*>(caller.stack), words_searched}) {
    if (is_plugins_code(word)) {
      return word;
    }
  }
  return direct;
}

std::uint64_t identity_of(std::uintptr_t address)
{
  dl_find_object object{};
  // NOLINTNEXTLINE(performance-no-int-to-ptr): it came from the stack
  const bool is_in_library = _dl_find_object(reinterpret_cast<void*>(address), &object) == 0;
  return address - (is_in_library ? object.dlfo_link_map->l_addr : 0);
}

} // namespace

void expect_library(const std::string& path)
{
  library_path[path.copy(library_path.data(), library_path.size() - 1)] = '\0';
  code_size = 0;
}

Site& site_of(const Caller& caller)
{
  if (code_size == 0) {
    find_library_code();
  }
  const std::uintptr_t address = nearest_in_plugin(caller);
  const auto hash = static_cast<std::size_t>(address * 0x9E3779B97F4A7C15U >> 40U);
  for (std::size_t probe = 0; probe < longest_probe; ++probe) {
    std::uint16_t& number = site_numbers[(hash + probe) % site_numbers.size()];
    if (number == 0 && site_count < sites.size()) {
      number = site_count++;
      sites[number] = {address, identity_of(address), is_plugins_code(address)};
    }
    if (sites[number].address == address) {
      return sites[number];
    }
  }
  return sites.front();
}

std::uint16_t number_of(const Site& site)
{
  return static_cast<std::uint16_t>(&site - sites.data());
}

Site& site_numbered(std::uint16_t number)
{
  return sites[number % sites.size()];
}

void count_blocks_before_script()
{
  for (Site& site : std::span{sites}.first(site_count)) {
    site.live_before_script = site.live;
  }
}

void record_kept_memory()
{
  for (const Site& site : std::span{sites}.first(site_count)) {
    if (site.live > site.live_before_script) {
      record(seen::KeptMemory{site.identity});
    }
  }
}

} // namespace lv2check::runner
