#pragma once

#include <cstdint>
#include <vector>

namespace lv2check {

class Disassembler;
class ElfFile;

/// For a library that was built without unwind tables: the places that its code calls or its data points to, in order.
std::vector<std::uint64_t> guess_function_starts(const ElfFile& file, Disassembler& code);

} // namespace lv2check
