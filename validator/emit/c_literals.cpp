#include "validator/emit/c_literals.hpp"

#include <fmt/core.h>

#include <cctype>
#include <cmath>

namespace lv2check {
namespace {

template<class Real>
std::string shortest_constant(Real value, std::string_view suffix)
{
  if (!std::isfinite(value)) {
    return std::isnan(value) ? "NAN" : (value > 0 ? "INFINITY" : "-INFINITY");
  }
  const std::string digits = fmt::format("{}", value);
  return fmt::format("{}{}{}", digits, digits.find_first_of(".e") == std::string::npos ? ".0" : "", suffix);
}

} // namespace

std::string c_string(std::string_view bytes)
{
  constexpr std::size_t longest_line = 100;
  std::string text = "\"";
  std::size_t line_start = 0;
  for (const char letter : bytes) {
    if (text.size() - line_start > longest_line) {
      line_start = text.append("\"\n    \"").size();
    }
    // A question mark could start a trigraph.
    const bool is_plain = letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\' && letter != '?';
    text += is_plain ? std::string(1, letter) : fmt::format("\\{:03o}", static_cast<unsigned char>(letter));
  }
  return text + "\"";
}

std::string c_number(float value)
{
  return shortest_constant(value, "f");
}

std::string c_number(double value)
{
  return shortest_constant(value, "");
}

std::string c_constant(std::string_view name)
{
  std::string constant;
  for (const char letter : name) {
    constant += letter == '-' ? '_' : static_cast<char>(std::toupper(letter));
  }
  return constant;
}

} // namespace lv2check
