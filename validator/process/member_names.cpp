#include "validator/process/member_names.hpp"

#include "validator/base/symbol_names.hpp"
#include "validator/process/debug_info.hpp"
#include "validator/process/type_layout.hpp"

#include <dwarf.h>

#include <algorithm>
#include <cstring>

namespace lv2check {
namespace {

constexpr int deepest_scope = 32;

/// "Filter", of "vtable for dsp::Filter<2>".
std::string_view plain_class_name(std::string_view name)
{
  name = name.substr(0, name.find('<'));
  return name.substr(name.find_last_of(": ") + 1);
}

std::optional<std::uint64_t> address_of(Dwarf_Die& variable)
{
  Dwarf_Attribute attribute{};
  Dwarf_Op* operations = nullptr;
  std::size_t count = 0;
  if (dwarf_attr(&variable, DW_AT_location, &attribute) == nullptr ||
      dwarf_getlocation(&attribute, &operations, &count) != 0 || count != 1) {
    return std::nullopt;
  }
  Dwarf_Attribute indexed{};
  Dwarf_Addr address = operations->number;
  const bool is_indexed = operations->atom == DW_OP_addrx &&
                          dwarf_getlocation_attr(&attribute, operations, &indexed) == 0 &&
                          dwarf_formaddr(&indexed, &address) == 0;
  return operations->atom == DW_OP_addr || is_indexed ? std::optional{address} : std::nullopt;
}

} // namespace

class MemberNames::Types {
public:
  Types(const std::string& library, const MemoryImage& image)
    : library_{library}, info_{library}, image_{image}, blocks_(image.blocks.size())
  {
    Dwarf_Addr bias = 0;
    for (Dwarf_Die* unit = nullptr; (unit = dwfl_module_nextcu(info_.module(), unit, &bias)) != nullptr;) {
      index_scope(*unit, 0);
    }
    if (!has_debug_info() || blocks_.empty()) {
      return;
    }
    for (std::size_t block = 1; block < blocks_.size(); ++block) {
      take_type(block, type_by_virtual_table(image_.blocks[block]));
    }
    for (std::size_t block = 1; block < blocks_.size(); ++block) {
      take_type(block, blocks_[block] ? std::nullopt : type_by_allocation(image_.blocks[block]));
    }
    for (std::size_t block = 1; block < blocks_.size(); ++block) {
      take_type(block, blocks_[block] ? std::nullopt : only_type_of_size(image_.blocks[block].size));
    }
    follow_pointers(0);
  }

  bool has_debug_info() const { return !records_.empty(); }

  std::uint32_t pointer_size() const
  {
    Dwarf_Addr bias = 0;
    return gelf_getclass(dwfl_module_getelf(info_.module(), &bias)) == ELFCLASS32 ? 4 : 8;
  }

  std::optional<Descent> at(std::size_t block, std::uint64_t offset) const
  {
    const std::optional<Descent> start = block == 0 ? variable_at(offset) : blocks_.at(block);
    if (!start || offset < start->member.offset) {
      return std::nullopt;
    }
    Descent found = descend(*start, offset, [&](Dwarf_Die type) { return name_of(type); });
    return found.member.name.empty() ? std::nullopt : std::optional{std::move(found)};
  }

private:
  void index_scope(Dwarf_Die scope, int depth)
  {
    for_each_child(scope, [&](Dwarf_Die& entry) {
      const int tag = dwarf_tag(&entry);
      const char* const name = dwarf_diename(&entry);
      std::optional<Dwarf_Die> named = tag == DW_TAG_typedef && name != nullptr ? type_of(entry) : std::nullopt;
      const std::optional<std::uint64_t> address = tag == DW_TAG_variable ? address_of(entry) : std::nullopt;
      if (named && is_record(*named)) {
        typedef_names_.emplace(dwarf_dieoffset(&*named), name);
      } else if (address) {
        variables_.emplace(*address, entry);
      } else if (is_record(entry) && size_of(entry) > 0 && !is_systems(entry)) {
        records_.emplace(size_of(entry), entry);
      } else if (tag == DW_TAG_subprogram && dwarf_hasattr(&entry, DW_AT_declaration) == 0) {
        functions_.push_back(entry);
      }
      const bool is_standard = tag == DW_TAG_namespace && name != nullptr && std::strcmp(name, "std") == 0;
      const bool is_scope =
        tag == DW_TAG_namespace || tag == DW_TAG_subprogram || tag == DW_TAG_lexical_block || is_record(entry);
      if (is_scope && !is_standard && depth < deepest_scope) {
        index_scope(entry, depth + 1);
      }
    });
  }

  std::string name_of(Dwarf_Die type) const
  {
    if (const char* const name = dwarf_diename(&type)) {
      return name;
    }
    const auto named = typedef_names_.find(dwarf_dieoffset(&type));
    return named != typedef_names_.end() ? named->second : "";
  }

  /// A unit that only points to a class need not define it.
  std::optional<Dwarf_Die> defined(Dwarf_Die type) const
  {
    if (size_of(type) > 0) {
      return type;
    }
    const std::string name = name_of(type);
    const auto found = std::find_if(records_.begin(), records_.end(),
                                    [&](const auto& record) { return name_of(record.second) == name; });
    return found != records_.end() && !name.empty() ? std::optional{found->second} : std::nullopt;
  }

  std::optional<Dwarf_Die> type_by_virtual_table(const MemoryImage::Block& block) const
  {
    const std::string symbol = info_.symbol_at(block.number_at(0, pointer_size()) - image_.library_base()).name;
    const std::string name = symbol.starts_with("_ZTV") ? readable_symbol_name(symbol) : "";
    for (auto [record, end] = records_.equal_range(block.size); record != end && !name.empty(); ++record) {
      if (plain_class_name(name_of(record->second)) == plain_class_name(name)) {
        return record->second;
      }
    }
    return std::nullopt;
  }

  void find_pointee_of_size(Dwarf_Die scope, std::uint64_t size, int depth, std::optional<Dwarf_Die>& found) const
  {
    for_each_child(scope, [&](Dwarf_Die& entry) {
      const std::optional<Dwarf_Die> type = found ? std::nullopt : type_of(entry);
      const std::optional<Dwarf_Die> pointee = type ? pointee_of(*type) : std::nullopt;
      if (pointee && is_record(*pointee) && size_of(*pointee) == size && !is_systems(*pointee)) {
        found = pointee;
      } else if (!found && depth < deepest_scope) {
        find_pointee_of_size(entry, size, depth + 1, found);
      }
    });
  }

  std::optional<Dwarf_Die> type_by_allocation(const MemoryImage::Block& block) const
  {
    const auto own = std::find_if(block.origin.begin(), block.origin.end(),
                                  [&](const Frame& frame) { return frame.module == library_; });
    std::optional<Dwarf_Die> found;
    if (own == block.origin.end() || !records_.contains(block.size)) {
      return found;
    }
    for (Dwarf_Die function : functions_) {
      if (dwarf_haspc(&function, own->offset) > 0) {
        find_pointee_of_size(function, block.size, 0, found);
      }
    }
    // A factory that keeps only a pointer to void still has the type in its own name.
    const std::string factory = readable_symbol_name(info_.symbol_at(own->offset).name);
    for (auto [record, end] = records_.equal_range(block.size); record != end && !found; ++record) {
      if (factory.find(name_of(record->second) + ">") != std::string::npos && !name_of(record->second).empty()) {
        found = record->second;
      }
    }
    return found;
  }

  /// Each unit has its own copy of a type.
  std::optional<Dwarf_Die> only_type_of_size(std::uint64_t size) const
  {
    const auto [first, end] = records_.equal_range(size);
    const auto is_like_first = [&, like = first](const auto& record) {
      return name_of(record.second) == name_of(like->second);
    };
    return first != end && std::all_of(first, end, is_like_first) ? std::optional{first->second} : std::nullopt;
  }

  std::optional<Descent> variable_at(std::uint64_t offset) const
  {
    const std::uint64_t start = image_.blocks.front().address - image_.library_base();
    auto next = variables_.upper_bound(start + offset);
    if (next == variables_.begin()) {
      return std::nullopt;
    }
    auto [address, variable] = *--next;
    const std::optional<Dwarf_Die> type = type_of(variable);
    const char* const name = dwarf_diename(&variable);
    if (!type || name == nullptr || address < start || start + offset - address >= size_of(*type)) {
      return std::nullopt;
    }
    const char* const file = dwarf_decl_file(&variable);
    const auto line = static_cast<std::uint32_t>(number_of(&variable, DW_AT_decl_line));
    return Descent{{name, {}, file != nullptr ? file : "", line, address - start, size_of(*type)}, *type};
  }

  void take_type(std::size_t block, const std::optional<Dwarf_Die>& type)
  {
    if (type) {
      blocks_[block] = {{.size = image_.blocks[block].size}, *type};
      follow_pointers(block);
    }
  }

  /// Gives each block that this one points into, and that has no type yet, the type and the name of the pointer.
  void follow_pointers(std::size_t first)
  {
    const std::uint32_t step = pointer_size();
    for (std::vector<std::size_t> waiting{first}; !waiting.empty();) {
      const std::size_t block = waiting.back();
      waiting.pop_back();
      for (const auto& [start, piece] : image_.blocks[block].pieces) {
        for (std::size_t place = 0; place + step <= piece.size(); place += step) {
          std::uint64_t address = 0;
          std::memcpy(&address, &piece[place], step);
          const std::optional<std::size_t> target = address != 0 ? image_.block_at(address) : std::nullopt;
          if (target.value_or(0) != 0 && !blocks_[*target] && take_pointee(block, start + place, *target)) {
            waiting.push_back(*target);
          }
        }
      }
    }
  }

  bool take_pointee(std::size_t block, std::uint64_t offset, std::size_t target)
  {
    const std::optional<Descent> pointer = at(block, offset);
    const std::optional<Dwarf_Die> declared = pointer ? pointee_of(pointer->leaf) : std::nullopt;
    const std::optional<Dwarf_Die> pointee = declared ? defined(*declared) : std::nullopt;
    if (!pointee) {
      return false;
    }
    Member member = pointer->member;
    member.offset = 0;
    member.size = image_.blocks[target].size;
    member.name += member.name.ends_with("[]") || size_of(*pointee) == member.size ? "" : "[]";
    blocks_[target] = {std::move(member), *pointee};
    return true;
  }

  std::string library_;
  DebugInfo info_;
  const MemoryImage& image_;
  std::multimap<std::uint64_t, Dwarf_Die> records_; ///< By size.
  std::map<Dwarf_Off, std::string> typedef_names_;
  std::map<std::uint64_t, Dwarf_Die> variables_; ///< By address.
  std::vector<Dwarf_Die> functions_;
  std::vector<std::optional<Descent>> blocks_;
};

MemberNames::MemberNames(const std::string& library, const MemoryImage& image)
  : types_{std::make_unique<Types>(library, image)}
{}

MemberNames::~MemberNames() = default;

bool MemberNames::has_debug_info() const
{
  return types_->has_debug_info();
}

std::optional<Member> MemberNames::at(std::size_t block, std::uint64_t offset) const
{
  std::optional<Descent> found = types_->at(block, offset);
  return found ? std::optional{std::move(found->member)} : std::nullopt;
}

std::uint32_t MemberNames::pointer_size() const
{
  return types_->pointer_size();
}

} // namespace lv2check
