#pragma once

#include <string>
#include <string_view>

namespace lv2check {

/// A symbol demangled in full.
std::string readable_symbol_name(const std::string& symbol);

/// A symbol as its author wrote it, without return type or parameters: "Gate::run".
std::string readable_function_name(const std::string& symbol);

/// The same for a name that is demangled already.
std::string without_signature(std::string name);

/// For a mangled name.
bool is_standard_library_symbol(std::string_view symbol);

} // namespace lv2check
