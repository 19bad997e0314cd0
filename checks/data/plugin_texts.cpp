// Strings that hosts interpret or have little room for.

#include "checks/data/data_checks.hpp"
#include "validator/base/c_handle.hpp"
#include "validator/base/text.hpp"

#include <expat.h>
#include <lv2/core/lv2.h>
#include <lv2/units/units.h>

namespace lv2check {
namespace {

const Rule short_name{{
  .id = "plugin/short-name",
  .severity = Severity::warning,
  .spec = LV2_CORE_PREFIX "shortName",
  .summary = "The lv2:shortName of a plugin, port or parameter has 15 characters at most",
  .help = "hosts cut it off; shorten it",
}};

const Rule documentation{{
  .id = "plugin/documentation",
  .severity = Severity::warning,
  .spec = LV2_CORE__documentation,
  .summary = "An lv2:documentation with no datatype is a well-formed fragment of an XHTML body",
  .help = "close every tag and write & as &amp;, or mark the text as ^^lv2:Markdown",
  .details = "Only well-formedness is checked, not which elements XHTML Basic allows.",
}};

const Rule unit_render{{
  .id = "port/unit-render",
  .severity = Severity::error,
  .spec = LV2_UNITS__render,
  .summary = "A unit's units:render is a printf format for one number",
  .help = "hosts pass it to printf with the value alone; use one %f or %d, and write a percent sign as %%",
  .details =
    "A format that makes printf read arguments that are not there is an error. A stray percent sign is a warning.",
}};

constexpr std::size_t short_name_limit = 15;

/// Expat's complaint, or "".
std::string_view xhtml_error(std::string_view fragment)
{
  if (has_substring(fragment, "<html") || has_substring(fragment, "<body")) {
    return "it is a whole page";
  }
  const CHandle<XML_ParserStruct, XML_ParserFree> parser{XML_ParserCreate("UTF-8")};
  // With a DTD that is never read, entities such as &nbsp; are taken on trust.
  const std::string document = fmt::format("<!DOCTYPE div SYSTEM \"xhtml\"><div>{}</div>", fragment);
  const bool is_well_formed =
    XML_Parse(parser.get(), document.data(), static_cast<int>(document.size()), XML_TRUE) == XML_STATUS_OK;
  return is_well_formed ? "" : XML_ErrorString(XML_GetErrorCode(parser.get()));
}

void check_format(const Statement& statement, Findings& findings)
{
  const std::string_view format = statement.object.text();
  int numbers = 0;
  for (std::size_t at = format.find('%'); at != std::string_view::npos; at = format.find('%', at + 1)) {
    if (format.substr(at).starts_with("%%")) {
      ++at;
      continue;
    }
    at = format.find_first_not_of("-+ #0123456789.'lh", at + 1);
    const std::string_view conversion = at != std::string_view::npos ? format.substr(at, 1) : "%";
    if (has_substring("sSnp*", conversion) || (has_substring("fFeEgGaAdiuxXoc", conversion) && ++numbers > 1)) {
      findings.add(unit_render, statement.place(), "{} makes printf read more than the one number",
                   statement.object.shown());
      return;
    }
    if (!has_substring("fFeEgGaAdiuxXoc", conversion)) {
      findings.add(unit_render, statement.place(), "{} has a stray percent sign", statement.object.shown())
        .lowered_to(Severity::warning);
      return;
    }
  }
}

} // namespace

void check_texts(const std::vector<Resource>& subjects, Findings& findings)
{
  for (const Resource& subject : subjects) {
    for (const Statement* statement : subject.statements()) {
      const std::string_view predicate = statement->predicate.text();
      const Term value = statement->object;
      if (predicate == LV2_UNITS__render && value.is_string()) {
        check_format(*statement, findings);
      } else if (predicate == LV2_CORE_PREFIX "shortName" && count_characters(value.text()) > short_name_limit) {
        findings.add(short_name, statement->place(), "the short name {} has {} characters", value.shown(),
                     count_characters(value.text()));
      } else if (predicate == LV2_CORE__documentation && value.is_string()) {
        if (const std::string_view error = xhtml_error(value.text()); !error.empty()) {
          findings.add(documentation, statement->place(), "the documentation is no XHTML fragment: {}", error);
        }
      }
    }
  }
}

} // namespace lv2check
