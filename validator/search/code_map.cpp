#include "validator/search/code_map.hpp"

#include "validator/base/containers.hpp"
#include "validator/model/function_table.hpp"
#include "validator/search/disassembler.hpp"
#include "validator/search/guessed_functions.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <deque>
#include <future>
#include <mutex>
#include <unordered_map>

namespace lv2check {
namespace {

constexpr auto blocking_functions =
  std::to_array<std::pair<std::string_view, std::string_view>>({{"malloc", "malloc"},
                                                                {"calloc", "calloc"},
                                                                {"realloc", "realloc"},
                                                                {"free", "free"},
                                                                {"posix_memalign", "posix_memalign"},
                                                                {"aligned_alloc", "aligned_alloc"},
                                                                {"strdup", "strdup"},
                                                                {"_Znwm", "operator new"},
                                                                {"_Znam", "operator new[]"},
                                                                {"pthread_mutex_lock", "pthread_mutex_lock"},
                                                                {"sem_wait", "sem_wait"}});
constexpr auto text_comparisons =
  std::to_array<std::string_view>({"strcmp", "strncmp", "strcasecmp", "strncasecmp", "strstr"});

/// What each slot of the table of addresses is filled with.
std::map<std::uint64_t, Relocation> read_imports(const ElfFile& file)
{
  std::map<std::uint64_t, Relocation> imports;
  for (const Relocation& relocation : file.relocations()) {
    if (!relocation.symbol.empty()) {
      imports[relocation.place] = relocation;
    }
  }
  return imports;
}

/// For a jump or call: where it leads if it is direct, and otherwise the slot that it takes its address from, if any.
struct Destination {
  std::uint64_t direct = 0;
  std::uint64_t slot = 0;
};

Destination destination_of(const cs_insn& instruction)
{
  const std::string_view operand{instruction.op_str};
  if (const std::size_t at = operand.find("[rip + "); at != std::string_view::npos) {
    return {.slot = instruction.address + instruction.size + std::strtoull(&operand[at + 7], nullptr, 0)};
  }
  return {.direct = std::strtoull(instruction.op_str, nullptr, 0)};
}

bool is_conditional_jump(const cs_insn& instruction)
{
  return (std::string_view{instruction.mnemonic}.starts_with('j') && instruction.id != X86_INS_JMP) ||
         instruction.id == X86_INS_LOOP;
}

class Mapper {
public:
  explicit Mapper(const std::string& path)
    : file_{path}, code_{file_, false}, starts_{read_function_starts(path)}, imports_{read_imports(file_)}, map_{path}
  {
    // The linker gives its own stubs unwind tables in any case.
    constexpr std::size_t tables_of_the_linker = 3;
    if (starts_.size() <= tables_of_the_linker) {
      const std::vector<std::uint64_t> guessed = guess_function_starts(file_, code_);
      starts_.insert(starts_.end(), guessed.begin(), guessed.end());
      std::sort(starts_.begin(), starts_.end());
    }
    std::erase_if(starts_,
                  [&](std::uint64_t start) { return start >= CodeMap::none || code_.end_of_code(start) == 0; });
    starts_.erase(std::unique(starts_.begin(), starts_.end()), starts_.end());
  }

  CodeMap map() &&
  {
    for (std::size_t index = 0; index < starts_.size(); ++index) {
      const std::uint64_t limit = code_.end_of_code(starts_[index]);
      map_function(starts_[index], index + 1 < starts_.size() ? std::min(starts_[index + 1], limit) : limit);
    }
    return std::move(map_);
  }

private:
  struct Instruction {
    std::uint32_t offset = 0;
    std::uint32_t branch_target = CodeMap::none;
    bool starts_block = false;
    std::string_view blocking_function{};
  };

  /// The import behind a stub that only jumps on, or null.
  const Relocation* import_behind(std::uint64_t offset)
  {
    const auto [known, is_new] = stubs_.try_emplace(offset, nullptr);
    if (is_new) {
      const cs_insn* jump = code_.decode(offset);
      jump = jump != nullptr && jump->id == X86_INS_ENDBR64 ? code_.decode(offset + jump->size) : jump;
      known->second = jump != nullptr && jump->id == X86_INS_JMP ? import_in(destination_of(*jump).slot) : nullptr;
    }
    return known->second;
  }

  const Relocation* import_in(std::uint64_t slot) const
  {
    const auto found = imports_.find(slot);
    return found != imports_.end() ? &found->second : nullptr;
  }

  void note_call(const Destination& destination, Instruction& instruction, CodeMap::Function& function)
  {
    const Relocation* import =
      destination.direct != 0 ? import_behind(destination.direct) : import_in(destination.slot);
    const auto next =
      std::upper_bound(starts_.begin(), starts_.end(), import != nullptr ? import->own_definition : destination.direct);
    if (next != starts_.begin()) {
      function.callees.push_back(static_cast<std::uint32_t>(next - starts_.begin() - 1));
    }
    const std::string_view name = import != nullptr ? import->symbol : "";
    if (name == "memcmp" || name == "bcmp" || contains(text_comparisons, name)) {
      map_.comparing_calls[instruction.offset] = name.starts_with("str") ? Probe::Kind::text : Probe::Kind::bytes;
    }
    for (const auto& [symbol, shown] : blocking_functions) {
      instruction.blocking_function = name == symbol ? shown : instruction.blocking_function;
    }
  }

  /// Returns false if part of it cannot be decoded, or a jump leads into the middle of an instruction.
  bool read_instructions(std::uint64_t start, std::uint64_t end, CodeMap::Function& function)
  {
    std::vector<std::uint64_t> targets;
    bool is_after_jump = true;
    for (std::uint64_t offset = start; offset < end;) {
      const cs_insn* decoded = code_.decode(offset);
      if (decoded == nullptr) {
        return false;
      }
      const unsigned id = decoded->id;
      const bool is_conditional = is_conditional_jump(*decoded);
      const Destination destination =
        is_conditional || id == X86_INS_JMP || id == X86_INS_CALL ? destination_of(*decoded) : Destination{};
      const bool is_padding = id == X86_INS_NOP || id == X86_INS_INT3 ||
                              (is_after_jump && decoded->size == 2 && decoded->bytes[0] == 0 && decoded->bytes[1] == 0);
      Instruction& instruction = instructions_.emplace_back(
        Instruction{static_cast<std::uint32_t>(offset),
                    is_conditional ? static_cast<std::uint32_t>(destination.direct) : CodeMap::none,
                    is_after_jump && (!is_padding || offset == start)});
      offset += decoded->size;
      is_after_jump = is_conditional || id == X86_INS_JMP || id == X86_INS_RET || id == X86_INS_UD2 ||
                      (is_after_jump && !instruction.starts_block);
      if (id != X86_INS_CALL && destination.direct >= start && destination.direct < end) {
        targets.push_back(destination.direct);
      } else if (destination.direct != 0 || destination.slot != 0) {
        note_call(destination, instruction, function);
      }
    }
    return std::all_of(targets.begin(), targets.end(), [&](std::uint64_t target) {
      const auto found = std::partition_point(instructions_.begin(), instructions_.end(),
                                              [&](const Instruction& known) { return known.offset < target; });
      return found != instructions_.end() && found->offset == target && (found->starts_block = true);
    });
  }

  void map_function(std::uint64_t start, std::uint64_t end)
  {
    const auto index = static_cast<std::uint32_t>(map_.functions.size());
    CodeMap::Function& function =
      map_.functions.emplace_back(CodeMap::Function{static_cast<std::uint32_t>(map_.blocks.size())});
    // The linker's stubs are none of the plugin's code. Their table starts with a push from the table of addresses.
    if (const cs_insn* first = code_.decode(start); first == nullptr ||
                                                    (first->id == X86_INS_PUSH && destination_of(*first).slot != 0) ||
                                                    import_behind(start) != nullptr) {
      return;
    }
    instructions_.clear();
    const bool is_certain = read_instructions(start, end, function);
    for (const Instruction& instruction : instructions_) {
      if (instruction.offset == start || (is_certain && instruction.starts_block)) {
        map_.blocks.push_back({instruction.offset, index});
        ++function.block_count;
      }
      if (is_certain && instruction.branch_target != CodeMap::none) {
        map_.blocks.back().branch_target = instruction.branch_target;
      }
      map_.blocks.back().instructions += is_certain ? 1 : 0;
      if (is_certain && !instruction.blocking_function.empty()) {
        map_.blocking_calls.push_back(
          {static_cast<std::uint32_t>(map_.blocks.size() - 1), instruction.offset, instruction.blocking_function});
      }
    }
    std::sort(function.callees.begin(), function.callees.end());
    function.callees.erase(std::unique(function.callees.begin(), function.callees.end()), function.callees.end());
  }

  ElfFile file_;
  Disassembler code_;
  std::vector<std::uint64_t> starts_;
  std::map<std::uint64_t, Relocation> imports_;
  std::unordered_map<std::uint64_t, const Relocation*> stubs_;
  std::vector<Instruction> instructions_; ///< Of the function at hand.
  CodeMap map_;
};

} // namespace

std::uint32_t CodeMap::block_at(std::uint64_t offset) const
{
  const auto found =
    std::partition_point(blocks.begin(), blocks.end(), [&](const Block& block) { return block.offset < offset; });
  return found != blocks.end() && found->offset == offset ? static_cast<std::uint32_t>(found - blocks.begin()) : none;
}

std::shared_ptr<const CodeMap> code_map_of(const std::string& path)
{
  // A library's plugins are checked one after the other, so only the latest few are worth keeping.
  constexpr std::size_t maps_kept = 4;
  using Future = std::shared_future<std::shared_ptr<const CodeMap>>;
  static std::mutex mutex;
  static std::deque<std::pair<std::string, Future>> latest;

  std::unique_lock lock{mutex};
  const auto known = std::find_if(latest.begin(), latest.end(), [&](const auto& entry) { return entry.first == path; });
  const Future map =
    known != latest.end()
      ? known->second
      : latest
          .emplace_back(path, std::async(std::launch::deferred,
                                         [path] { return std::make_shared<const CodeMap>(Mapper{path}.map()); }))
          .second;
  if (latest.size() > maps_kept) {
    latest.pop_front();
  }
  lock.unlock();
  return map.get();
}

} // namespace lv2check
