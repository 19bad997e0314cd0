#include "validator/process/symboliser.hpp"

#include "validator/base/symbol_names.hpp"
#include "validator/model/function_table.hpp"
#include "validator/process/debug_info.hpp"

#include <dwarf.h>

#include <algorithm>
#include <list>
#include <map>
#include <mutex>
#include <span>

namespace lv2check {
namespace {

/// Each open module holds descriptors and its debug information.
constexpr std::size_t open_module_limit = 16;

std::string name_of(Dwarf_Die* function)
{
  Dwarf_Attribute attribute{};
  if (const char* symbol = dwarf_formstring(dwarf_attr_integrate(function, DW_AT_linkage_name, &attribute))) {
    return readable_function_name(symbol);
  }
  const char* name = dwarf_diename(function);
  return name != nullptr ? name : "";
}

/// The inlined calls around an address, outermost first.
void find_inlined_calls(Dwarf_Die parent, Dwarf_Addr address, std::vector<Dwarf_Die>& calls)
{
  Dwarf_Die child{};
  for (int status = dwarf_child(&parent, &child); status == 0; status = dwarf_siblingof(&child, &child)) {
    const int tag = dwarf_tag(&child);
    if (tag == DW_TAG_namespace || dwarf_haspc(&child, address) > 0) {
      if (tag == DW_TAG_inlined_subroutine) {
        calls.push_back(child);
      }
      find_inlined_calls(child, address, calls);
    }
  }
}

class Module {
public:
  explicit Module(std::string path) : path_{std::move(path)}, info_{path_}
  {
    if (info_.module() != nullptr) {
      function_starts_ = read_function_starts(path_);
    }
  }

  const std::string& path() const { return path_; }

  Stack frames_at(std::uint64_t offset) const
  {
    Frame frame{.module = path_, .offset = offset, .function_offset = function_around(offset)};
    if (info_.module() == nullptr) {
      return {frame};
    }
    Stack frames;
    Dwarf_Addr bias = 0;
    // Clang writes no table of address ranges, so the units are searched one by one.
    for (Dwarf_Die* unit = nullptr; (unit = dwfl_module_nextcu(info_.module(), unit, &bias)) != nullptr;) {
      if (dwarf_haspc(unit, offset - bias) > 0) {
        frames = inlined_frames(unit, offset - bias, frame);
        break;
      }
    }
    frame.function = readable_function_name(info_.symbol_at(offset).name);
    frames.push_back(frame);
    return frames;
  }

  std::uint64_t function_around(std::uint64_t offset) const
  {
    const auto next = std::upper_bound(function_starts_.begin(), function_starts_.end(), offset);
    return next == function_starts_.begin() ? offset : *std::prev(next);
  }

private:
  /// Leaves the position in the outermost function in `frame`.
  static Stack inlined_frames(Dwarf_Die* unit, Dwarf_Addr address, Frame& frame)
  {
    const auto set_position = [&](const char* file, Dwarf_Word line) {
      frame.file = file != nullptr ? file : "";
      frame.line = static_cast<std::uint32_t>(line);
    };
    Dwarf_Line* row = dwarf_getsrc_die(unit, address);
    if (int line = 0; row != nullptr && dwarf_lineno(row, &line) == 0) {
      set_position(dwarf_linesrc(row, nullptr, nullptr), static_cast<Dwarf_Word>(line));
    }
    Dwarf_Files* files = nullptr;
    dwarf_getsrcfiles(unit, &files, nullptr);
    std::vector<Dwarf_Die> calls;
    find_inlined_calls(*unit, address, calls);
    Stack frames;
    std::reverse(calls.begin(), calls.end());
    for (Dwarf_Die& call : calls) {
      frame.function = name_of(&call);
      frames.push_back(frame);
      set_position(dwarf_filesrc(files, number_of(&call, DW_AT_call_file), nullptr, nullptr),
                   number_of(&call, DW_AT_call_line));
    }
    return frames;
  }

  std::string path_;
  DebugInfo info_;
  std::vector<std::uint64_t> function_starts_;
};

class Cache {
public:
  Stack frames_at(const Frame& address)
  {
    const std::lock_guard lock{mutex_};
    const auto [entry, is_new] = frames_.try_emplace({address.module, address.offset});
    if (is_new) {
      entry->second = open(address.module).frames_at(address.offset);
    }
    return entry->second;
  }

private:
  const Module& open(const std::string& path)
  {
    for (auto module = modules_.begin(); module != modules_.end(); ++module) {
      if (module->path() == path) {
        modules_.splice(modules_.begin(), modules_, module);
        return modules_.front();
      }
    }
    if (modules_.size() == open_module_limit) {
      modules_.pop_back();
    }
    return modules_.emplace_front(path);
  }

  std::mutex mutex_;
  std::list<Module> modules_;
  std::map<std::pair<std::string, std::uint64_t>, Stack> frames_;
};

Cache& cache()
{
  static Cache shared;
  return shared;
}

} // namespace

std::uint64_t function_start(const Frame& frame)
{
  return cache().frames_at(frame).back().function_offset;
}

Stack symbolise(const Stack& addresses)
{
  std::span<const Frame> shown{addresses};
  while (!shown.empty() && is_in_c_runtime(shown.back())) {
    shown = shown.first(shown.size() - 1);
  }
  Stack stack;
  for (const Frame& address : shown) {
    const Stack frames = cache().frames_at(address);
    stack.insert(stack.end(), frames.begin(), frames.end());
  }
  return stack;
}

} // namespace lv2check
