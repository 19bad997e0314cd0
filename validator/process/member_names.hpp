#pragma once

#include "validator/process/memory_image.hpp"

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace lv2check {

/// The innermost member or variable of the author's that holds a byte. A container counts as one.
struct Member {
  std::string name{};   ///< As in "Filter::last".
  std::string within{}; ///< The way to the object that has it, as in "Equaliser::bands".
  std::string file{};
  std::uint32_t line = 0;
  std::uint64_t offset = 0; ///< In its block.
  std::uint64_t size = 0;
  std::uint32_t size_of_real = 0; ///< If the byte is part of a float or a double.
  bool is_padding = false;
};

/// Names the parts of a plugin's memory from its library's debug information.
///
/// A host only has a `void*`. So a block's type comes from its virtual table, from the variables of the function that
/// allocated it, from a pointer in a block that is known, or else from being the only type of its size.
class MemberNames {
public:
  MemberNames(const std::string& library, const MemoryImage& image);
  MemberNames(const MemberNames&) = delete;
  MemberNames& operator=(const MemberNames&) = delete;
  ~MemberNames();

  bool has_debug_info() const;
  std::optional<Member> at(std::size_t block, std::uint64_t offset) const;

  /// In bytes, on the library's processor.
  std::uint32_t pointer_size() const;

private:
  class Types;
  std::unique_ptr<Types> types_;
};

} // namespace lv2check
