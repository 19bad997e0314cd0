#include "validator/findings/findings.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/findings/fingerprint.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

namespace lv2check {
namespace {

constexpr std::size_t excerpt_reach = 100;
constexpr std::size_t message_limit = 1000;

Excerpt excerpt_at(Place place)
{
  const Span line_span = place.file->line_around(place.span.offset);
  const std::string_view line = Place{place.file, line_span}.text();
  const std::size_t start = std::min<std::size_t>(place.span.offset - line_span.offset, line.size());
  const std::string_view marked = line.substr(start, place.span.length);

  std::size_t first = start - std::min(start, excerpt_reach);
  while (first > 0 && first < start && is_utf8_continuation(line[first])) {
    ++first;
  }
  return {(first > 0 ? "..." : "") + std::string{line.substr(first, start - first)}, shortened(marked, excerpt_reach),
          shortened(line.substr(start + marked.size()), excerpt_reach)};
}

Location locate(Place place, std::string label)
{
  return {place.file->name(), place.line(), place.file->column_at(place.span.offset), excerpt_at(place),
          std::move(label)};
}

/// `lookalikes` holds what the subject's earlier findings are known by, so that no two get the same fingerprint.
Finding identified(const Draft& draft, const Subject& subject, std::multiset<std::string>& lookalikes)
{
  Finding finding = draft.finding;
  Identity& identity = finding.identity;
  identity.kind = fingerprint({finding.rule, name_of(finding.severity), subject.name, draft.call});
  identity.cause_v1 = draft.cause;
  identity.fingerprint_v1 = fingerprint({finding.rule, name_of(draft.severity_v1.value_or(finding.severity)),
                                         subject.name, lasting_part(draft.cause, subject.folder)});

  const std::string_view marked = draft.place.file != nullptr && !draft.step ? draft.place.text() : "";
  const std::string look = fingerprint({identity.kind, join(identity.path, " ") + identity.detail,
                                        lasting_part(marked.substr(0, excerpt_reach), subject.folder)});
  finding.fingerprint = fingerprint({look, std::to_string(lookalikes.count(look))});
  lookalikes.insert(look);
  return finding;
}

} // namespace

Draft& Draft::caused_by(std::string_view key)
{
  cause = key;
  return *this;
}

Draft& Draft::about(std::string_view detail)
{
  finding.identity.detail = detail;
  path = fmt::format("{}\n{}", cause, detail);
  return *this;
}

Draft& Draft::labelled(std::string text)
{
  remark = std::move(text);
  return *this;
}

Draft& Draft::advising(std::string text)
{
  finding.help = std::move(text);
  return *this;
}

Draft& Draft::lowered_to(Severity severity)
{
  finding.severity = std::min(finding.severity, severity);
  return *this;
}

Draft& Findings::add_formatted(const Rule& rule, Place place, fmt::string_view format, fmt::format_args args)
{
  Finding finding{std::string{rule.id}, rule.severity, shortened(fmt::vformat(format, args), message_limit),
                  std::string{rule.help}};
  return drafts_.emplace_back(Draft{&rule, std::move(finding), place, {format.data(), format.size()}});
}

void Findings::skip(std::string check, std::string reason)
{
  skip({std::move(check), std::move(reason)});
}

void Findings::skip(Skip entry)
{
  is_incomplete_ = is_incomplete_ || entry.is_plugins_doing;
  if (!contains(skips_, entry) && !contains(refuted_, entry)) {
    skips_.push_back(std::move(entry));
  }
}

void Findings::refute(const Skip& entry)
{
  std::erase(skips_, entry);
  if (!contains(refuted_, entry)) {
    refuted_.push_back(entry);
  }
}

void Findings::give_up(std::string check, std::string reason)
{
  skip(std::move(check), std::move(reason));
  is_incomplete_ = true;
}

void Findings::give_up_on_plugin(std::string check, std::string reason)
{
  skip({.check = std::move(check), .reason = std::move(reason), .is_plugins_doing = true});
}

void Findings::add_skips_of(const Findings& other)
{
  for (const Skip& entry : other.refuted_) {
    refute(entry);
  }
  for (const Skip& entry : other.skips_) {
    skip(entry);
  }
  is_incomplete_ = is_incomplete_ || other.is_incomplete_;
}

std::vector<Finding> Findings::merged(const Subject& subject) const
{
  std::vector<Finding> findings;
  std::map<std::tuple<std::pair<const Rule*, std::string_view>, std::string_view, Severity, std::string_view>,
           std::size_t>
    index_of_cause;
  std::set<std::tuple<std::size_t, const SourceFile*, std::uint32_t>> located;
  std::multiset<std::string> lookalikes;
  for (const Draft& draft : drafts_) {
    const auto [entry, is_new] = index_of_cause.try_emplace(
      {draft.key(), draft.site, draft.finding.severity, draft.finding.framework}, findings.size());
    if (is_new) {
      findings.push_back(identified(draft, subject, lookalikes));
    }
    if (draft.place.file != nullptr &&
        located.emplace(entry->second, draft.place.file, draft.place.span.offset).second) {
      Finding& finding = findings[entry->second];
      Location& location =
        finding.locations.emplace_back(locate(draft.place, is_new ? draft.remark : draft.finding.message));
      location.port = subject.port_at ? subject.port_at(draft.place) : "";
      if (!draft.step) {
        location.fingerprint =
          fingerprint({finding.identity.kind, location.port, lasting_part(location.excerpt.marked, subject.folder)});
        location.fingerprint_v1 = fingerprint(
          {finding.identity.fingerprint_v1, location.port, lasting_part(draft.finding.message, subject.folder)});
      }
    }
  }
  std::stable_sort(findings.begin(), findings.end(), is_read_before);
  return findings;
}

} // namespace lv2check
