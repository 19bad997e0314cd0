#include "validator/base/symbol_names.hpp"

#include "validator/base/c_handle.hpp"
#include "validator/base/text.hpp"

#include <cxxabi.h>

#include <algorithm>
#include <cstdlib>

namespace lv2check {

namespace {

/// Rust borrows the mangling of C++, adds a hash, and has its own way to write punctuation.
std::string readable_rust_name(const std::string& symbol, std::size_t hash_position)
{
  const CHandle<char, std::free> demangled{
    abi::__cxa_demangle(symbol.substr(0, hash_position).append("E").c_str(), nullptr, nullptr, nullptr)};
  std::string name = demangled ? demangled.get() : symbol;
  for (const auto& [written, meant] : {std::pair<std::string_view, std::string_view>{"_$LT$", "<"},
                                       {"$LT$", "<"},
                                       {"$GT$", ">"},
                                       {"$u20$", " "},
                                       {"$RF$", "&"},
                                       {"$C$", ","},
                                       {"_$u7b$", "{"},
                                       {"$u7b$", "{"},
                                       {"$u7d$", "}"},
                                       {"$u5b$", "["},
                                       {"$u5d$", "]"},
                                       {"..", "::"}}) {
    for (std::size_t at = 0; (at = name.find(written, at)) != std::string::npos; at += meant.size()) {
      name.replace(at, written.size(), meant);
    }
  }
  return name;
}

} // namespace

std::string readable_symbol_name(const std::string& symbol)
{
  constexpr std::size_t hash_length = 19;
  if (const std::size_t hash = symbol.rfind("17h");
      symbol.starts_with("_ZN") && hash != std::string::npos &&
      symbol.find_first_not_of("0123456789abcdef", hash + 3) == hash + hash_length &&
      symbol[hash + hash_length] == 'E') {
    return readable_rust_name(symbol, hash);
  }
  // Compilers add ".cold" or ".isra.0" to the parts of a function, and linkers "@VERSION".
  const std::string plain = symbol.substr(0, symbol.find_first_of(".@"));
  const CHandle<char, std::free> demangled{
    plain.starts_with("_Z") ? abi::__cxa_demangle(plain.c_str(), nullptr, nullptr, nullptr) : nullptr};
  return demangled ? demangled.get() : plain;
}

std::string readable_function_name(const std::string& symbol)
{
  return without_signature(readable_symbol_name(symbol));
}

std::string without_signature(std::string name)
{
  constexpr std::string_view anonymous = "(anonymous namespace)::";
  for (std::size_t at = 0; (at = name.find(anonymous)) != std::string::npos;) {
    name.erase(at, anonymous.size());
  }
  int depth = 0;
  for (std::size_t at = name.rfind(')'); at != std::string::npos && at > 0; --at) {
    depth += name[at] == ')' ? 1 : (name[at] == '(' ? -1 : 0);
    if (depth == 0) {
      name.erase(at);
      break;
    }
  }
  // A template's return type ends at the last space outside brackets.
  std::size_t start = 0;
  for (std::size_t at = 0; at < std::min(name.size(), name.find("operator")); ++at) {
    depth += name[at] == '<' || name[at] == '(' ? 1 : (name[at] == '>' || name[at] == ')' ? -1 : 0);
    start = name[at] == ' ' && depth == 0 ? at + 1 : start;
  }
  return name.substr(start);
}

/// Reads the mangled name, which says where an entity lives right after its kind: _ZN, _ZNK, _ZTV, _ZGVZN and so on.
bool is_standard_library_symbol(std::string_view symbol)
{
  if (!symbol.starts_with("_Z")) {
    return false;
  }
  symbol.remove_prefix(2);
  const bool is_global_operator =
    symbol.starts_with("nw") || symbol.starts_with("na") || symbol.starts_with("dl") || symbol.starts_with("da");
  symbol.remove_prefix(std::min(symbol.find_first_not_of("GTVIZNKORPF"), symbol.size()));
  // In "_ZTS", the S means "type name" and not "std".
  if (symbol.starts_with("SS") || symbol.starts_with("SN") || symbol.starts_with("SZ")) {
    symbol.remove_prefix(std::min(symbol.find_first_not_of("ZNK", 1), symbol.size()));
  }
  const bool is_std = symbol.size() > 1 && symbol[0] == 'S' && has_substring("tabsiod", symbol.substr(1, 1));
  return is_global_operator || is_std || symbol.starts_with("9__gnu_cxx");
}

} // namespace lv2check
