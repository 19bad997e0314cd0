#include "reports/site/page.hpp"

#include "reports/base64.hpp"
#include "reports/wording.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>

namespace lv2check {
namespace {

bool passes_by_excuses(const SiteEntry& entry)
{
  return entry.status == Status::pass && entry.summary.excused_errors > 0;
}

std::string_view colour_for(const SiteEntry& entry)
{
  if (entry.status == Status::fail) {
    return "#c2372e";
  }
  return entry.status == Status::incomplete || passes_by_excuses(entry) ? "#8a6100" : "#1a7f4b";
}

std::string badge_text(const SiteEntry& entry)
{
  switch (entry.status) {
  case Status::pass:
    return passes_by_excuses(entry) ? counted(entry.summary.excused_errors, "excused error") : "passing";
  case Status::fail: return entry.summary.errors > 0 ? counted(entry.summary.errors, "error") : "failing";
  case Status::incomplete: break;
  }
  return "incomplete";
}

} // namespace

std::vector<const Finding*> SiteEntry::findings() const
{
  std::vector<const Finding*> all;
  for (const std::vector<Finding>* list : {plugin != nullptr ? &plugin->findings : nullptr, &bundle.findings}) {
    for (std::size_t index = 0; list != nullptr && index < list->size(); ++index) {
      all.push_back(&(*list)[index]);
    }
  }
  return all;
}

std::string Links::file(const std::string& path, std::string_view media_type, std::string_view contents) const
{
  if (!is_single_file) {
    return root + path;
  }
  return media_type.starts_with("audio/") || media_type == "image/png"
           ? fmt::format("data:{};base64,{}", media_type, to_base64(contents))
           : fmt::format("data:{},{}", media_type, percent_encoded(contents));
}

std::string Links::recording_path(const SiteEntry& entry, std::size_t finding_index, std::size_t number)
{
  return fmt::format("sounds/{}-{}-{}.flac", entry.slug, finding_index + 1, number + 1);
}

std::string Links::screenshot_path(const SiteEntry& entry, std::size_t ui_index)
{
  return fmt::format("pictures/{}-ui{}.png", entry.slug, ui_index + 1);
}

std::string Links::picture_path(const SiteEntry& entry, std::size_t finding_index)
{
  return fmt::format("pictures/{}-{}.png", entry.slug, finding_index + 1);
}

std::string Links::reproducer_path(const SiteEntry& entry, std::size_t finding_index)
{
  return fmt::format("reproducers/{}-{}.json", entry.slug, finding_index + 1);
}

std::string Links::program_path(const SiteEntry& entry, std::size_t finding_index)
{
  return fmt::format("programs/{}-{}.c", entry.slug, finding_index + 1);
}

std::string html(std::string_view text)
{
  return escape_markup(inert(text));
}

std::string status_pill(const SiteEntry& entry)
{
  std::string pills = fmt::format(R"(<span class="pill {0}">{0}</span>)", name_of(entry.status));
  if (entry.summary.excused_errors > 0) {
    pills +=
      fmt::format(R"( <span class="pill warning">{}</span>)", counted(entry.summary.excused_errors, "excused error"));
  }
  return pills;
}

bool would_crash(const PluginReport& plugin, const Prediction& prediction)
{
  return std::ranges::any_of(plugin.findings, [&](const Finding& finding) {
    return contains(prediction.hits, finding.fingerprint) &&
           (has_trait(finding.rule, Trait::ends_process) || has_trait(finding.former_rule, Trait::ends_process));
  });
}

std::string_view prediction_class(const PluginReport& plugin, const Prediction& prediction)
{
  if (would_crash(plugin, prediction)) {
    return "crash";
  }
  return prediction.hits.empty() ? name_of(prediction.prospect) : "hit";
}

std::string badge_image(const SiteEntry& entry)
{
  constexpr std::size_t label_width = 64;
  const std::string text = badge_text(entry);
  const std::size_t width = 14 + text.size() * 13 / 2;
  return fmt::format(
    R"svg(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="20" role="img" aria-label="lv2check: {1}">)svg"
    R"svg(<rect width="{0}" height="20" rx="3" fill="{2}"/><path d="M3 0h61v20H3a3 3 0 0 1-3-3V3a3 3 0 0 1 3-3" fill="#3a4250"/>)svg"
    R"svg(<g fill="#fff" text-anchor="middle" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11">)svg"
    R"svg(<text x="32" y="14">lv2check</text><text x="{3}" y="14">{1}</text></g></svg>)svg",
    label_width + width, text, colour_for(entry), label_width + width / 2);
}

bool is_borne_out(const Prediction& prediction)
{
  return (prediction.prospect == Prospect::refused) == (prediction.seen == Prospect::refused);
}

std::string observation_text(const HostDescription& host, const Prediction& prediction)
{
  if (!prediction.seen) {
    return {};
  }
  const bool was_refused = prediction.seen == Prospect::refused;
  const bool was_foreseen =
    (prediction.in_tried_version.value_or(prediction.prospect) == Prospect::refused) == was_refused;
  return fmt::format(". Version {} was run, and {}, {} predicted for that version", host.tried_version,
                     was_refused ? "did not play it" : "played it", was_foreseen ? "as was" : "which was not");
}

} // namespace lv2check
