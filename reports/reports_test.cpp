#include "reports/json_report.hpp"
#include "reports/text_report.hpp"

#include "fixtures/support/expectations.hpp"
#include "validator/base/text.hpp"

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
  const std::string hostile = "\x1b[2J\r\n::error::\xE4\xC2\x9B";
  const Location location{hostile, 1, 1, {hostile, hostile, hostile}, hostile};
  const Finding finding{"run/crash", Severity::error,          hostile,
                        hostile,     {location, location},     {{hostile, 0, hostile, hostile, 1}},
                        hostile,     Reproducer{hostile, "{}"}};
  const Report report = report_of(finding, hostile);
  for (const std::string& text : {text_report(report, {}), json_report(report)}) {
    EXPECT_EQ(find_invalid_utf8(text), std::nullopt);
    for (const char* part : {"\x1b", "\r", "\n::error::", "\xC2\x9B"}) {
      EXPECT_FALSE(says(text, part));
    }
  }
}

} // namespace
} // namespace lv2check
