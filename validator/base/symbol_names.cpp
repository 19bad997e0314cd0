#include "validator/base/symbol_names.hpp"

#include "validator/base/c_handle.hpp"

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

} // namespace lv2check
