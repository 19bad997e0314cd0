#include "reports/site/page.hpp"

#include "reports/wording.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"

#include <fmt/format.h>

#include <initializer_list>

namespace lv2check {
namespace {

std::string_view colour_for(Status value)
{
  switch (value) {
  case Status::pass: return "#1a7f4b";
  case Status::fail: return "#c2372e";
  case Status::incomplete: break;
  }
  return "#8a6100";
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
  return is_single_file ? fmt::format("data:{},{}", media_type, percent_encoded(contents)) : root + path;
}

std::string Links::reproducer_path(const SiteEntry& entry, std::size_t finding_index)
{
  return fmt::format("reproducers/{}-{}.json", entry.slug, finding_index + 1);
}

std::string html(std::string_view text)
{
  return escape_markup(inert(text));
}

std::string status_pill(Status status)
{
  return fmt::format(R"(<span class="pill {0}">{0}</span>)", name_of(status));
}

std::string_view prediction_class(const Prediction& prediction)
{
  return prediction.hits.empty() ? name_of(prediction.prospect) : "hit";
}

std::string badge_image(const SiteEntry& entry)
{
  constexpr std::size_t label_width = 64;
  const std::string text = entry.status == Status::pass
                             ? "passing"
                             : (entry.status == Status::fail && entry.summary.errors > 0
                                  ? counted(entry.summary.errors, "error")
                                  : (entry.status == Status::fail ? "failing" : "incomplete"));
  const std::size_t width = 14 + text.size() * 13 / 2;
  return fmt::format(
    R"svg(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="20" role="img" aria-label="lv2check: {1}">)svg"
    R"svg(<rect width="{0}" height="20" rx="3" fill="{2}"/><path d="M3 0h61v20H3a3 3 0 0 1-3-3V3a3 3 0 0 1 3-3" fill="#3a4250"/>)svg"
    R"svg(<g fill="#fff" text-anchor="middle" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11">)svg"
    R"svg(<text x="32" y="14">lv2check</text><text x="{3}" y="14">{1}</text></g></svg>)svg",
    label_width + width, text, colour_for(entry.status), label_width + width / 2);
}

bool is_borne_out(const Prediction& prediction)
{
  return (prediction.in_tried_version.value_or(prediction.prospect) == Prospect::refused) ==
         (prediction.seen == Prospect::refused);
}

std::string observation_text(const HostDescription& host, const Prediction& prediction)
{
  return !prediction.seen
           ? ""
           : fmt::format(". Version {} was run, and {}, {} predicted for that version", host.tried_version,
                         prediction.seen == Prospect::refused ? "did not play it" : "played it",
                         is_borne_out(prediction) ? "as was" : "which was not");
}

} // namespace lv2check
