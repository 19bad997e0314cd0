#include "validator/process/type_layout.hpp"

#include "validator/base/text.hpp"
#include "validator/process/debug_info.hpp"

#include <dwarf.h>

namespace lv2check {
namespace {

/// Debug information is input like any other, and its types may contain themselves.
constexpr int deepest_nesting = 64;

/// The member or the base that covers an offset.
std::optional<Dwarf_Die> part_at(Dwarf_Die record, std::uint64_t offset)
{
  std::optional<Dwarf_Die> found;
  for_each_child(record, [&](Dwarf_Die& child) {
    const int tag = dwarf_tag(&child);
    const bool is_part =
      (tag == DW_TAG_member && dwarf_hasattr(&child, DW_AT_declaration) == 0) || tag == DW_TAG_inheritance;
    const std::optional<Dwarf_Die> type = is_part ? type_of(child) : std::nullopt;
    const std::uint64_t start = number_of(&child, DW_AT_data_member_location);
    // Members may lie in the padding of a base, and come after it.
    if (type && offset >= start && offset - start < size_of(*type)) {
      found = child;
    }
  });
  return found;
}

} // namespace

void for_each_child(Dwarf_Die parent, const std::function<void(Dwarf_Die&)>& visit)
{
  Dwarf_Die child{};
  for (int status = dwarf_child(&parent, &child); status == 0; status = dwarf_siblingof(&child, &child)) {
    Dwarf_Die copy = child;
    visit(copy);
  }
}

std::optional<Dwarf_Die> type_of(Dwarf_Die entry)
{
  Dwarf_Attribute attribute{};
  Dwarf_Die type{};
  const bool has_type = dwarf_formref_die(dwarf_attr_integrate(&entry, DW_AT_type, &attribute), &type) != nullptr;
  return has_type && dwarf_peel_type(&type, &type) == 0 ? std::optional{type} : std::nullopt;
}

std::optional<Dwarf_Die> pointee_of(Dwarf_Die type)
{
  const int tag = dwarf_tag(&type);
  return tag == DW_TAG_pointer_type || tag == DW_TAG_reference_type ? type_of(type) : std::nullopt;
}

bool is_record(Dwarf_Die type)
{
  const int tag = dwarf_tag(&type);
  return tag == DW_TAG_structure_type || tag == DW_TAG_class_type || tag == DW_TAG_union_type;
}

std::uint64_t size_of(Dwarf_Die type)
{
  Dwarf_Word size = 0;
  return dwarf_aggregate_size(&type, &size) == 0 ? size : 0;
}

bool is_systems(Dwarf_Die entry)
{
  const char* const file = dwarf_decl_file(&entry);
  return file != nullptr &&
         (std::string_view{file}.starts_with("/usr/include/") || has_substring(file, "/include/c++/"));
}

Descent descend(Descent start, std::uint64_t offset, const TypeNamer& name_of_type)
{
  Member& member = start.member;
  Dwarf_Die& type = start.leaf;
  std::uint64_t base = member.offset;
  std::string way = member.name;
  for (int depth = 0; depth < deepest_nesting; ++depth) {
    const std::uint64_t size = size_of(type);
    if (size > 0) {
      base += (offset - base) / size * size;
    }
    const std::optional<Dwarf_Die> element = dwarf_tag(&type) == DW_TAG_array_type ? type_of(type) : std::nullopt;
    std::optional<Dwarf_Die> part = is_record(type) ? part_at(type, offset - base) : std::nullopt;
    if (element) {
      type = *element;
      continue;
    }
    if (!part) {
      break;
    }
    base += number_of(&*part, DW_AT_data_member_location);
    const char* const name = dwarf_diename(&*part);
    const Dwarf_Die part_type = type_of(*part).value_or(type);
    if (name != nullptr && !is_systems(type)) {
      const std::string owner = name_of_type(type);
      const char* const file = dwarf_decl_file(&*part);
      member = {owner.empty() ? name : owner + "::" + name,
                way,
                file != nullptr ? file : "",
                static_cast<std::uint32_t>(number_of(&*part, DW_AT_decl_line)),
                base,
                size_of(part_type)};
      way += way.empty() ? member.name : std::string{"."} + name;
    }
    type = part_type;
  }
  const bool is_real = dwarf_tag(&type) == DW_TAG_base_type && number_of(&type, DW_AT_encoding) == DW_ATE_float;
  member.size_of_real = is_real ? static_cast<std::uint32_t>(size_of(type)) : 0;
  member.is_padding = is_record(type);
  return start;
}

} // namespace lv2check
