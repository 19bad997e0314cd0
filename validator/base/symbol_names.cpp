#include "validator/base/symbol_names.hpp"

#include "validator/base/c_handle.hpp"

#include <cxxabi.h>

#include <algorithm>
#include <cstdlib>

namespace lv2check {

std::string readable_symbol_name(const std::string& symbol)
{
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
