#include "reports/junit_report.hpp"

#include "reports/text_report.hpp"
#include "reports/wording.hpp"
#include "validator/base/text.hpp"

#include <fmt/format.h>

namespace lv2check {
namespace {

struct Suite {
  std::string cases{};
  std::size_t tests = 0;
  std::size_t failures = 0;
  std::size_t errors = 0;
  std::size_t skipped = 0;

  std::string counts() const
  {
    return fmt::format(R"(tests="{}" failures="{}" errors="{}" skipped="{}")", tests, failures, errors, skipped);
  }

  void add_case(std::string_view group, std::string_view name, const std::string& body)
  {
    ++tests;
    cases += fmt::format("    <testcase classname=\"{}\" name=\"{}\">\n{}    </testcase>\n",
                         escape_markup(inert(group)), escape_markup(inert(name)), body);
  }

  void add_suite(std::string_view name, const Suite& inner)
  {
    cases += fmt::format("  <testsuite name=\"{}\" {}>\n{}  </testsuite>\n", escape_markup(inert(name)), inner.counts(),
                         inner.cases);
    tests += inner.tests;
    failures += inner.failures;
    errors += inner.errors;
    skipped += inner.skipped;
  }
};

std::string result_element(std::string_view tag, std::string_view message, std::string_view text)
{
  return fmt::format("      <{0} message=\"{1}\">{2}</{0}>\n", tag, escape_markup(inert(message)), escape_markup(text));
}

void add_subject(const BundleReport& bundle, const PluginReport* plugin, bool is_strict, Suite& suite)
{
  std::string message;
  std::string failing;
  std::string others;
  for (const Finding& finding : plugin != nullptr ? plugin->findings : bundle.findings) {
    const bool fails = fails_gate(finding, is_strict);
    message = fails && message.empty() ? fmt::format("{}: {}", finding.rule, finding.message) : message;
    (fails ? failing : others) += finding_text({bundle, plugin, finding}) + "\n\n";
  }
  for (const Skip& skip : plugin != nullptr ? plugin->skipped : bundle.skipped) {
    others += inert(fmt::format("skipped[{}]: {}", skip.check, skip.reason)) + "\n";
  }

  std::string body;
  const Status status = plugin != nullptr ? plugin->status : Status::pass;
  if (!message.empty()) {
    ++suite.failures;
    body = result_element("failure", message, failing);
  } else if (status != Status::pass) {
    ++suite.skipped;
    body = result_element("skipped", "some checks could not be made", "");
  }
  body += others.empty() ? "" : fmt::format("      <system-out>{}</system-out>\n", escape_markup(others));
  suite.add_case(bundle.path, plugin != nullptr ? plugin->uri : "bundle", body);
}

} // namespace

std::string junit_report(const Report& report)
{
  Suite all;
  for (const BundleReport& bundle : report.bundles) {
    Suite suite;
    add_subject(bundle, nullptr, report.is_strict, suite);
    for (const PluginReport& plugin : bundle.plugins) {
      add_subject(bundle, &plugin, report.is_strict, suite);
    }
    all.add_suite(bundle.path, suite);
  }
  if (!report.failures.empty()) {
    Suite suite{.errors = report.failures.size()};
    for (const std::string& failure : report.failures) {
      suite.add_case("lv2check", failure, result_element("error", failure, ""));
    }
    all.add_suite("lv2check", suite);
  }
  return fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"lv2check\" {}>\n{}</testsuites>\n",
                     all.counts(), all.cases);
}

} // namespace lv2check
