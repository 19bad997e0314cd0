#include "checks/shared/symbols.hpp"

#include "checks/shared/typos.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

bool is_digit(char letter)
{
  return letter >= '0' && letter <= '9';
}

bool is_symbol_letter(char letter)
{
  return letter == '_' || is_digit(letter) || (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z');
}

bool is_identifier(std::string_view text)
{
  return !text.empty() && !is_digit(text.front()) && std::all_of(text.begin(), text.end(), is_symbol_letter);
}

} // namespace

bool check_symbol(const Resource& resource, std::string_view owner, const Rule& rule, Findings& findings)
{
  const Statements symbols = resource.all(LV2_CORE__symbol);
  if (symbols.empty()) {
    point_at_misspelt_property(findings.add(rule, resource.place(), "{} has no lv2:symbol", owner), resource,
                               LV2_CORE__symbol);
    return false;
  }
  const Term symbol = symbols.back()->object;
  const Place place = symbols.back()->place();
  if (!symbol.language().empty()) {
    findings.add(rule, place, "the symbol {} has a language tag", symbol.shown())
      .advising("a symbol is an identifier and is never translated; drop the tag");
  } else if (symbols.size() > 1) {
    findings.add(rule, place, "{} has a second symbol, {}", owner, symbol.shown()).advising("keep one symbol");
  } else if (!symbol.is_literal() || !is_identifier(symbol.text())) {
    findings.add(rule, place, "{} is not a valid symbol", symbol.shown());
  } else {
    return true;
  }
  return false;
}

} // namespace lv2check
