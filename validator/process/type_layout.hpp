#pragma once

#include "validator/process/member_names.hpp"

#include <elfutils/libdw.h>

#include <functional>
#include <optional>

// Reading the types of debug information.
namespace lv2check {

void for_each_child(Dwarf_Die parent, const std::function<void(Dwarf_Die&)>& visit);

/// An entry's type, without typedefs and qualifiers.
std::optional<Dwarf_Die> type_of(Dwarf_Die entry);
/// What a pointer or a reference leads to.
std::optional<Dwarf_Die> pointee_of(Dwarf_Die type);

bool is_record(Dwarf_Die type);
/// 0 for a type that is only declared.
std::uint64_t size_of(Dwarf_Die type);
/// Whether it is declared in a header of the system's.
bool is_systems(Dwarf_Die entry);

/// A struct in C may have its name only from a typedef.
using TypeNamer = std::function<std::string(Dwarf_Die)>;

struct Descent {
  Member member;
  Dwarf_Die leaf; ///< The type of the number or pointer that is there.
};

/// Goes down from a variable, or from an array of a type, to what lies at an offset in that.
Descent descend(Descent start, std::uint64_t offset, const TypeNamer& name_of_type);

} // namespace lv2check
