#include "fixtures/support/expectations.hpp"
#include "reports/github_report.hpp"
#include "reports/json_report.hpp"
#include "reports/junit_report.hpp"
#include "reports/markdown_report.hpp"
#include "reports/sarif_report.hpp"
#include "reports/site/site.hpp"
#include "reports/text_report.hpp"
#include "validator/base/c_handle.hpp"
#include "validator/base/text.hpp"

#include <expat.h>

#include <algorithm>

namespace lv2check {
namespace {

using testing::says;

Report report_of(const Finding& finding, const std::string& text = "gate")
{
  Report report{.level = "normal", .seconds = 0.42};
  report.bundles.push_back({text + ".lv2"});
  report.bundles[0].plugins.push_back({"urn:" + text, text, Status::fail, {finding}, {{"realtime", text}}});
  return report;
}

TEST(TextReport, ReadsLikeACompilersOutput)
{
  const Finding finding{
    "realtime/heap",
    Severity::error,
    "run() calls malloc",
    "allocate earlier",
    {{"gate.ttl", 12, 5, {"\tä ", "lv2:x", " ;"}, "claimed here"}, {"gate.ttl", 20, 1, {}, "again"}},
    {{"/lib/gate.so", 1, "Gate::run", "/src/gate.cpp", 41}, {"/lib/gate.so", 0x2A}},
    "",
    Reproducer{"activate, run(1)", "{}"}};
  EXPECT_EQ(text_report(report_of(finding), {}), R"(error[realtime/heap]: <urn:gate>: run() calls malloc
  --> gate.lv2/gate.ttl:12:5
    |
 12 |   ä lv2:x ;
    |     ^^^^^ claimed here
  also: gate.lv2/gate.ttl:20:1: again
  in Gate::run  gate.cpp:41
  in gate.so+0x2a
  after: activate, run(1)
  help: allocate earlier

skipped[realtime]: <urn:gate>: gate

next: lv2check explain realtime/heap  # says why it matters
next: lv2check gate.lv2 --report report.json  # keeps the reproducers, for lv2check replay
1 error, 0 warnings in 1 plugin (0.4 s): failed
)");
}

TEST(TextReport, HidesNotesUnlessAsked)
{
  const Report report = report_of({"plugin/advice", Severity::note, "some advice", "take it"});
  EXPECT_FALSE(says(text_report(report, {}), "some advice"));
  EXPECT_TRUE(says(text_report(report, {.is_verbose = true}), "note[plugin/advice]"));
}

TEST(Reports, KeepAPluginsTextInert)
{
  const std::string hostile = "\x1b[2J\r\n::error::\xE4\xC2\x9B##[error]\n```\n]]><img src=x>\"\xEF\xBF\xBF";
  const Location location{hostile, 1, 1, {hostile, hostile, hostile}, hostile};
  const Finding finding{hostile, Severity::error,          hostile,
                        hostile, {location, location},     {{hostile, 0, hostile, hostile, 1}},
                        hostile, Reproducer{hostile, "{}"}};
  Report report = report_of(finding, hostile);
  report.failures = report.unused_suppressions = {hostile};
  report.hosts = {{hostile, hostile, {hostile}}};
  report.bundles[0].plugins[0].predictions = {{hostile, Prospect::refused, hostile}};

  const std::string junit = junit_report(report);
  const std::string markdown = markdown_report(report);
  for (const std::string& text : {text_report(report, {.shows_hosts = true}), json_report(report), junit, markdown,
                                  sarif_report(report, "/"), github_report(report, "/", true), single_page(report)}) {
    EXPECT_EQ(find_invalid_utf8(text), std::nullopt);
    for (const char* part : {"\x1b", "\r", "\n::error::", "\xC2\x9B", "##["}) {
      EXPECT_FALSE(says(text, part));
    }
  }
  EXPECT_FALSE(says(single_page(report), "<img src=x"));
  const std::vector<std::string_view> lines = split(markdown, '\n');
  EXPECT_EQ(
    std::count_if(lines.begin(), lines.end(), [](std::string_view line) { return trimmed(line).starts_with("```"); }),
    2);
  const CHandle<XML_ParserStruct, XML_ParserFree> parser{XML_ParserCreate(nullptr)};
  EXPECT_EQ(XML_Parse(parser.get(), junit.data(), static_cast<int>(junit.size()), 1), XML_STATUS_OK) << junit;
}

TEST(MarkdownReport, StaysUnderAMebibyteAndSaysWhatItLeftOut)
{
  Report report = report_of({"run/crash", Severity::error, std::string(900, 'x'), "help"});
  report.bundles[0].plugins.resize(20000, report.bundles[0].plugins[0]);
  const std::string markdown = markdown_report(report);
  EXPECT_LT(markdown.size(), 1U << 20U);
  EXPECT_TRUE(says(markdown.substr(markdown.size() - 2000), "more are in the JSON report"));
}

} // namespace
} // namespace lv2check
