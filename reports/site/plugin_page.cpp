#include "reports/site/page.hpp"
#include "reports/site/waveforms.hpp"
#include "reports/wording.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace lv2check {
namespace {

constexpr std::size_t places_on_page = 50;

/// Tabs are only layout.
std::string source_html(std::string text)
{
  std::replace(text.begin(), text.end(), '\t', ' ');
  return html(text);
}

std::string excerpt_html(const Location& location)
{
  return fmt::format(
    R"(<figure><figcaption>{}:{}:{}<span>{}</span></figcaption><pre><i>{}</i>{}<mark>{}</mark>{}</pre></figure>)",
    html(location.file), location.line, location.column, html(location.label), location.line,
    source_html(location.excerpt.before), source_html(location.excerpt.marked), source_html(location.excerpt.after));
}

std::string places_html(const std::vector<Location>& locations)
{
  std::string more;
  for (std::size_t index = 1; index < std::min(locations.size(), places_on_page); ++index) {
    more += excerpt_html(locations[index]);
  }
  more += locations.size() > places_on_page ? "<p>The rest are in the JSON report.</p>" : "";
  return (locations.empty() ? "" : excerpt_html(locations.front())) +
         (more.empty() ? ""
                       : fmt::format("<details><summary>{}</summary>{}</details>",
                                     counted(locations.size() - 1, "more place"), more));
}

std::string fact(std::string_view term, const std::string& markup)
{
  return markup.empty() ? "" : fmt::format("<dt>{}</dt><dd>{}</dd>", term, markup);
}

std::string block_of(const std::vector<std::string>& lines)
{
  std::string text;
  for (const std::string& line : lines) {
    text += source_html(line) + "<br>";
  }
  return lines.empty() ? "" : "<pre>" + text + "</pre>";
}

std::string stack_html(const Stack& stack)
{
  std::vector<std::string> frames;
  for (const auto& [text, frame] : telling_lines(stack)) {
    frames.push_back(text);
    if (frame != nullptr && !frame->source.empty()) {
      frames.push_back(fmt::format("  {} | {}", frame->line, frame->source));
    }
  }
  return block_of(frames);
}

std::string download_link(const Links& links, const std::string& path, std::string_view media_type,
                          std::string_view contents, std::string_view label)
{
  return fmt::format(R"(<a href="{}" download="{}">{}</a>)", links.file(path, media_type, contents), file_name(path),
                     label);
}

std::string picture_html(const Links& links, const std::string& path, const std::string& png,
                         std::string_view description)
{
  return png.empty() || !links.has_clips
           ? ""
           : fmt::format(R"(<img class="screen" src="{}" alt="{}">)", links.file(path, "image/png", png), description);
}

std::string reproducer_html(const SiteEntry& entry, const Reproducer& reproducer, std::size_t index, const Links& links)
{
  const std::string replay =
    fmt::format("<code>{}</code><br>{} for <code>lv2check replay</code>", html(reproducer.summary),
                download_link(links, Links::reproducer_path(entry, index), "application/json", reproducer.json,
                              "Download the reproducer"));
  return reproducer.c_program.empty() ? replay
                                      : fmt::format("{}, or {} that needs no lv2check", replay,
                                                    download_link(links, Links::program_path(entry, index),
                                                                  "text/plain", reproducer.c_program, "a C program"));
}

std::string finding_html(const SiteEntry& entry, const Finding& finding, std::size_t index, const Links& links)
{
  std::vector<std::string> carriers(std::min(finding.carriers.size(), places_on_page));
  std::transform(finding.carriers.begin(), finding.carriers.begin() + std::ssize(carriers), carriers.begin(),
                 carrier_text);
  const std::vector<std::string_view> printed = split(finding.output, '\n');
  std::string facts =
    fact("Suppressed", finding.suppression ? html(finding.suppression->reason) : "") +
    fact("Whose fault", finding.framework.empty() ? "" : html(finding.framework) + "'s, not the plugin's own") +
    fact("Sound", links.has_clips ? waveforms_html(entry, index, links) : "") + fact("Carried by", block_of(carriers)) +
    fact("Stack", stack_html(finding.stack)) + fact("Allocated in", stack_html(finding.allocation_stack)) +
    fact("Freed in", stack_html(finding.release_stack)) + fact("Printed", block_of({printed.begin(), printed.end()}));
  if (finding.reproducer) {
    facts += fact("After", reproducer_html(entry, *finding.reproducer, index, links));
  }
  facts += fact("Picture", picture_html(links, Links::picture_path(entry, index), finding.picture,
                                        "The UI before the fault, with a ring at each gesture"));
  facts += fact("Help", html(finding.help));
  if (const Rule* rule = find_rule(finding.rule)) {
    facts += fact("Rule", fmt::format(R"({}. <a href="{}" rel="noreferrer">Specification</a>)", html(rule->summary),
                                      html(rule->spec)));
  }
  return fmt::format(
    R"(<article class="finding {0}"><p><span class="pill {0}">{0}</span> <code>{1}</code>{2}</p><h3>{3}</h3>{4}<dl class="facts">{5}</dl></article>)"
    "\n",
    name_of(finding.severity), html(finding.rule),
    finding.is_intermittent ? fmt::format(" <em>{}</em>", intermittence_text(finding)) : "", html(finding.message),
    places_html(finding.locations), facts);
}

std::string findings_html(const SiteEntry& entry, const Links& links)
{
  const std::vector<const Finding*> findings = entry.findings();
  std::string shown;
  std::string others;
  std::vector<std::size_t> order(findings.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t left, std::size_t right) {
    return is_read_before(*findings[left], *findings[right]);
  });
  for (const std::size_t index : order) {
    const Finding& finding = *findings[index];
    const bool is_shown =
      finding.severity == Severity::error || (finding.severity == Severity::warning && !finding.suppression);
    (is_shown ? shown : others) += finding_html(entry, finding, index, links);
  }
  if (shown.empty()) {
    shown = R"(<p class="clear">No errors and no warnings.</p>)";
  }
  if (others.empty()) {
    return shown;
  }
  const std::size_t suppressed = entry.summary.suppressed + entry.summary.known - entry.summary.excused_errors;
  return fmt::format("{}<details><summary>{}{}</summary>{}</details>", shown, counted(entry.summary.notes, "note"),
                     suppressed > 0 ? ", " + counted(suppressed, "suppressed finding") : "", others);
}

/// Hosts that fare alike share a row.
std::string predictions_html(const Report& report, const PluginReport& plugin)
{
  struct Row {
    std::string text;
    std::string_view tone;
    std::vector<std::string> hosts{};
  };
  std::vector<Row> rows;
  std::string observations;
  for (const Prediction& prediction : plugin.predictions) {
    const std::string text = prediction_text(plugin, prediction);
    auto row = std::ranges::find(rows, text, &Row::text);
    if (row == rows.end()) {
      row = rows.insert(row, {text, prediction_class(plugin, prediction)});
    }
    const std::string name{host_name(report, prediction.host)};
    row->hosts.push_back(name);
    const auto host = std::ranges::find(report.hosts, prediction.host, &HostDescription::id);
    if (prediction.seen && host != report.hosts.end()) {
      observations += fmt::format("{}{} {} {}", observations.empty() ? "" : "; ", name, host->tried_version,
                                  prediction.seen == Prospect::refused ? "did not play it" : "played it");
    }
  }
  std::string list;
  for (const Row& row : rows) {
    list +=
      fmt::format(R"(<p><i class="dot {}"></i><b>{}</b>: {}</p>)", row.tone, html(listed(row.hosts)), html(row.text));
  }
  list += observations.empty() ? "" : fmt::format("<p>When they were run: {}.</p>", html(observations));
  return list.empty()
           ? ""
           : fmt::format(
               R"(<h2>Hosts</h2><p class="lead">Predicted from each host's source.</p><div class="card">{}</div>)",
               list);
}

/// Any other scheme might run something.
std::string homepage_html(const std::string& address)
{
  const bool is_web = address.starts_with("https://") || address.starts_with("http://");
  return is_web ? fmt::format(R"(<a href="{0}" rel="noreferrer nofollow">{0}</a>)", html(address)) : html(address);
}

std::string about_html(const PluginReport& plugin)
{
  const std::string facts = fact("Homepage", homepage_html(plugin.provenance.homepage)) +
                            fact("Build", html(provenance_text(plugin.provenance))) +
                            fact("Needs", plugin.needs ? html(needs_text(*plugin.needs)) : "") +
                            fact("Its UI needs", plugin.ui_needs ? html(needs_text(*plugin.ui_needs)) : "");
  return facts.empty() ? "" : fmt::format(R"(<dl class="facts card">{}</dl>)", facts);
}

std::string uis_html(const SiteEntry& entry, const Links& links)
{
  std::string cards;
  for (std::size_t index = 0; entry.plugin != nullptr && index < entry.plugin->uis.size(); ++index) {
    const UiUse& ui = entry.plugin->uis[index];
    cards += fmt::format(
      R"(<dl class="facts card">{}{}{}{}</dl>)", fact("UI", fmt::format("<code>{}</code>", html(ui.uri))),
      fact("Screenshot",
           picture_html(links, Links::screenshot_path(entry, index), ui.screenshot, "The UI as it opens")),
      fact("Use", html(use_text(ui, places_on_page))), fact("Not moved", html(shortened(join(ui.unmoved, ", "), 600))));
  }
  return cards.empty() ? "" : "<h2>User interface</h2>" + cards;
}

/// One file has no address for its badge. The script makes those of a site absolute.
std::string badge_html(const SiteEntry& entry, const Links& links)
{
  const std::string path = Links::badge_path(entry);
  const std::string image = badge_image(entry);
  const std::string link =
    download_link(links, path, "image/svg+xml", image,
                  fmt::format(R"(<img src="{}" alt="Badge" height="20">)", links.file(path, "image/svg+xml", image)));
  return fmt::format(
    R"(<p class="badge">{}{}</p>)", link,
    links.is_single_file
      ? ""
      : fmt::format(R"html(<input readonly aria-label="Markdown for the badge" value="[![lv2check]({})]({})">)html",
                    path, Links::page_path(entry)));
}

std::string coverage_html(const Report& report, const SiteEntry& entry)
{
  std::string checked = "The bundle's data and the files of its libraries";
  if (!report.is_static && entry.plugin != nullptr) {
    checked += report.level == "quick"
                 ? "; fixed call sequences, with real-time and output checks"
                 : "; fixed call sequences and a guided search, extensions, real-time behaviour, output and memory";
  }
  std::string facts = fact("Checked", checked + ", except as listed below");
  if (entry.plugin != nullptr && entry.plugin->coverage) {
    facts += fact("Reached", html(coverage_text(*entry.plugin->coverage)));
  }
  if (entry.plugin != nullptr && entry.plugin->cost) {
    facts += fact("Cost", html(cost_text(*entry.plugin->cost)));
  }
  if (entry.plugin != nullptr && entry.plugin->sound) {
    facts += fact("Sound", html(comparison_text(*entry.plugin->sound)));
  }
  const auto add_skips = [&](const std::vector<Skip>& skips) {
    for (const Skip& skip : skips) {
      facts += fact("Not checked", fmt::format("<code>{}</code> {}", html(skip.check), html(skip.reason)));
    }
  };
  if (entry.plugin != nullptr) {
    add_skips(entry.plugin->skipped);
  }
  add_skips(entry.bundle.skipped);
  return fmt::format(R"(<h2>What was checked</h2><dl class="facts card">{}</dl>)", facts);
}

} // namespace

std::string plugin_section(const Report& report, const SiteEntry& entry, const Links& links)
{
  return fmt::format(R"(<section id="{}" data-title="{}"><h1>{} {}</h1><p class="lead"><code>{}</code> in {}</p>{}{})"
                     "<h2>Findings</h2>\n{}{}</section>\n",
                     entry.slug, html(entry.name), html(entry.name), status_pill(entry),
                     html(entry.plugin != nullptr ? entry.plugin->uri : "no plugin"),
                     html(file_name(entry.bundle.path)), badge_html(entry, links),
                     entry.plugin != nullptr ? about_html(*entry.plugin) + predictions_html(report, *entry.plugin) : "",
                     findings_html(entry, links) + uis_html(entry, links), coverage_html(report, entry));
}

} // namespace lv2check
