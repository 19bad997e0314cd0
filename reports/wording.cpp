#include "reports/wording.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/files.hpp"
#include "validator/base/names.hpp"
#include "validator/base/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lv2check {
namespace {

std::string shortest_path(const std::string& path, const std::string& working_folder)
{
  const std::string whole = absolute_path(path.starts_with('/') ? path : working_folder + "/" + path);
  return whole.starts_with(working_folder + "/") ? whole.substr(working_folder.size() + 1) : whole;
}

/// "std::vector<...>::push_back". A Rust name starts with its type in such brackets, which stays.
std::string brief_name(std::string_view function)
{
  std::string name;
  int depth = 0;
  for (const char letter : function) {
    const bool is_operator = name.ends_with("operator") || name.ends_with("operator<") || name.ends_with("operator-") ||
                             name.ends_with("operator>");
    if ((letter == '<' || letter == '(') && (depth > 0 || (!is_operator && !name.empty()))) {
      name += depth++ == 0 ? std::string{letter, '.', '.', '.'} : "";
    } else if ((letter == '>' || letter == ')') && depth > 0) {
      name += --depth == 0 ? std::string(1, letter) : "";
    } else if (depth == 0) {
      name += letter;
    }
  }
  return shortened(name, 120);
}

} // namespace

std::string_view verdict_word(const Report& report)
{
  switch (exit_status(report)) {
  case ExitStatus::passed: return !report.is_static && summarise(report).incomplete > 0 ? "incomplete" : "passed";
  case ExitStatus::failed: return "failed";
  case ExitStatus::could_not_check: break;
  }
  return "could not finish";
}

namespace {

/// How far the checks went, to follow the counts.
std::string extent_text(const Report& report)
{
  std::vector<std::uint64_t> shares;
  std::size_t takes = 0;
  std::size_t reused = 0;
  for (const BundleReport& bundle : report.bundles) {
    for (const PluginReport& plugin : bundle.plugins) {
      reused += plugin.is_reused ? 1 : 0;
      takes += plugin.sound ? plugin.sound->takes : 0;
      if (plugin.coverage) {
        shares.push_back(plugin.coverage->percent());
      }
    }
  }
  std::string text = reused > 0 ? fmt::format(", {} reused", reused) : "";
  text += report.targets.empty() ? "" : ", for " + inert(listed(report.targets));
  text += takes > 0 ? fmt::format(", {} compared", counted(takes, "take")) : "";
  std::sort(shares.begin(), shares.end());
  return shares.empty() ? text
                        : fmt::format("{}, {}{}% of the code reached", text, shares.size() > 1 ? "a median of " : "",
                                      shares[(shares.size() - 1) / 2]);
}

} // namespace

std::string tally(const Report& report, bool counts_notes)
{
  const Summary summary = summarise(report);
  std::string text = fmt::format("{}, {}", counted(summary.errors, "error"), counted(summary.warnings, "warning"));
  text += counts_notes ? ", " + counted(summary.notes, "note") : "";
  text += " in " + counted(summary.plugins, "plugin");
  text += report.shard ? fmt::format(" of shard {}/{}", report.shard->number, report.shard->count) : "";
  for (const auto& [count, what] : {std::pair{summary.incomplete, "incomplete"},
                                    {summary.suppressed - (counts_notes ? 0 : summary.suppressed_notes), "suppressed"},
                                    {summary.known - (counts_notes ? 0 : summary.known_notes), "in the baseline"}}) {
    text += count > 0 ? fmt::format(", {} {}", count, what) : "";
  }
  return text + extent_text(report);
}

std::string intermittence_text(const Finding& finding)
{
  if (!finding.recurrence) {
    return "intermittent";
  }
  return fmt::format("intermittent: {} of {} plays", finding.recurrence->failed, finding.recurrence->played);
}

std::string headline(const PlacedFinding& placed)
{
  const Finding& finding = placed.finding;
  std::string text;
  if (placed.plugin != nullptr) {
    text = fmt::format("<{}>: ", placed.plugin->uri);
  } else if (finding.locations.empty()) {
    text = placed.bundle.path + ": ";
  }
  text += finding.message;
  if (finding.is_intermittent) {
    text += fmt::format(" ({})", intermittence_text(finding));
  }
  if (!finding.framework.empty()) {
    text += fmt::format(" ({}'s fault, not the plugin's own)", finding.framework);
  }
  return text;
}

std::string finding_label(const Finding& finding)
{
  return fmt::format("{}[{}]", name_of(finding.severity), finding.rule);
}

std::string frame_text(const Frame& frame)
{
  const std::string where = frame.file.empty() ? fmt::format("{}+{:#x}", file_name(frame.module), frame.offset)
                                               : fmt::format("{}:{}", file_name(frame.file), frame.line);
  return frame.function.empty() ? where : fmt::format("{}  {}", brief_name(frame.function), where);
}

std::vector<StackLine> telling_lines(const Stack& stack)
{
  const bool has_own = std::any_of(stack.begin(), stack.end(), is_authors);
  const bool has_only_library = std::all_of(stack.begin(), stack.end(), is_in_standard_library);
  std::vector<StackLine> lines;
  std::size_t frameworks = 0;
  for (std::size_t index = 0; index < stack.size(); ++index) {
    const Frame& frame = stack[index];
    if (!has_only_library && (has_own ? !is_authors(frame) : is_in_standard_library(frame))) {
      frameworks += frame.is_frameworks ? 1 : 0;
    } else if (lines.empty() && index > 0 && !stack[index - 1].function.empty() && !is_in_checker(stack[index - 1])) {
      lines.push_back(
        {fmt::format("{}, calling {}", frame_text(frame), brief_name(stack[index - 1].function)), &frame});
    } else {
      lines.push_back({frame_text(frame), &frame});
    }
  }
  if (frameworks > 0) {
    lines.push_back({counted(frameworks, "frame") + " of the framework"});
  }
  return lines;
}

std::string_view host_name(const Report& report, std::string_view id)
{
  const auto host = std::find_if(report.hosts.begin(), report.hosts.end(),
                                 [&](const HostDescription& known) { return known.id == id; });
  return host != report.hosts.end() ? host->name : id;
}

std::string prediction_text(const PluginReport& plugin, const Prediction& prediction)
{
  std::string text{prediction.prospect == Prospect::loads_without_ui ? "loads without its UI"
                                                                     : name_of(prediction.prospect)};
  text += prediction.reason.empty() ? "" : ": " + prediction.reason;
  for (const Finding& finding : plugin.findings) {
    if (contains(prediction.hits, finding.fingerprint)) {
      text += fmt::format("; would hit {} ({})", finding.rule,
                          finding.habits.empty() ? "as any host would" : name_of(finding.habits.front()));
    }
  }
  return text;
}

FilePosition position_of(const BundleReport& bundle, const Location& location, const std::string& working_folder)
{
  return {shortest_path(bundle.path + "/" + location.file, working_folder), std::max(location.line, 1U),
          location.column};
}

FilePosition best_position(const PlacedFinding& placed, const std::string& working_folder)
{
  for (const Frame& frame : placed.finding.stack) {
    if (frame.file.starts_with(working_folder + "/") && frame.line > 0 && is_authors(frame)) {
      return {shortest_path(frame.file, working_folder), frame.line};
    }
  }
  const std::vector<Location>& locations = placed.finding.locations;
  return position_of(placed.bundle, locations.empty() ? Location{"manifest.ttl"} : locations.front(), working_folder);
}

std::string escape_markup(std::string_view text)
{
  std::string escaped;
  for (; !text.empty(); text.remove_prefix(1)) {
    // XML forbids these two characters even as references.
    if (text.starts_with("\uFFFE") || text.starts_with("\uFFFF")) {
      escaped += "\uFFFD";
      text.remove_prefix(2);
    } else if (has_substring("<>&\"'", text.substr(0, 1))) {
      escaped += fmt::format("&#{};", int{text.front()});
    } else {
      escaped += text.front();
    }
  }
  return escaped;
}

std::string percent_encoded(std::string_view text)
{
  std::string encoded;
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool is_plain = (byte < 0x80 && std::isalnum(byte) != 0) || has_substring("/-._~", {&letter, 1});
    encoded += is_plain ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

std::string needs_text(const Needs& needs)
{
  std::vector<std::string> parts;
  for (const auto& [name, version] : {std::pair{"glibc ", needs.glibc},
                                      {"libstdc++ with GLIBCXX_", needs.libstdcxx},
                                      {"x86-64-v", needs.x86_64_level > 0 ? std::to_string(needs.x86_64_level) : ""}}) {
    parts.insert(parts.end(), version.empty() ? 0 : 1, name + version);
  }
  parts.insert(parts.end(), needs.libraries.begin(), needs.libraries.end());
  return parts.empty() ? "nothing" : listed(parts);
}

std::string provenance_text(const Provenance& provenance)
{
  std::vector<std::string> parts;
  for (const auto& [name, value] :
       {std::pair{"version ", provenance.version},
        {"package ", std::string{trimmed(provenance.package + " " + provenance.package_version)}},
        {"library SHA-256 ", provenance.sha256}}) {
    parts.insert(parts.end(), value.empty() ? 0 : 1, name + value);
  }
  return join(parts, ", ");
}

std::string developments_text(const std::vector<Development>& developments)
{
  std::vector<std::string> parts;
  for (const std::string_view name : names_of<Development::Kind>()) {
    const auto count = std::ranges::count(developments, value_named<Development::Kind>(name), &Development::kind);
    parts.insert(parts.end(), count > 0 ? 1 : 0, fmt::format("{} {}", count, name));
  }
  return parts.empty() ? "nothing has changed" : listed(parts);
}

std::string cost_text(const Cost& cost)
{
  return fmt::format("{:.3g}% of real time, and {:.3g}% in the worst block of {} frames, with {}; {:.3g} ms to "
                     "instantiate; {} KiB of heap",
                     100 * cost.median_load, 100 * cost.worst_load, cost.block, cost.setting,
                     1000 * cost.instantiate_seconds, (cost.heap_bytes + 1023) / 1024);
}

std::string use_text(const UiUse& ui, std::size_t most_names)
{
  std::vector<std::string> names(ui.moved.begin(),
                                 ui.moved.begin() + static_cast<std::ptrdiff_t>(std::min(ui.moved.size(), most_names)));
  if (names.size() < ui.moved.size()) {
    names.push_back(fmt::format("{} more", ui.moved.size() - names.size()));
  }
  return fmt::format(
    "{}; {} moved {} of {}{}{}", ui.open_seconds ? fmt::format("opened in {:.2f} s", *ui.open_seconds) : "stayed blank",
    counted(ui.gestures, "gesture"), ui.moved.size(), counted(ui.moved.size() + ui.unmoved.size(), "control"),
    names.empty() ? "" : fmt::format(" ({})", listed(names)),
    ui.coverage ? fmt::format(", and reached {}% of its code", ui.coverage->percent()) : "");
}

std::string comparison_text(const SoundSummary& sound)
{
  return fmt::format("{} of {} are as recorded, to within {:.3g} dB{}",
                     sound.takes - std::min(sound.changed, sound.takes), counted(sound.takes, "take"), sound.tolerance,
                     sound.loose > 0 ? fmt::format("; {} were compared more loosely", sound.loose) : "");
}

std::string coverage_text(const CodeCoverage& coverage)
{
  std::vector<std::string> names;
  names.reserve(coverage.unreached.size());
  for (const CodeCoverage::Function& function : coverage.unreached) {
    names.push_back(shortened(brief_name(function.name), 60));
  }
  return fmt::format("{}% of the code was reached, {} of {}{}{}", coverage.percent(), coverage.reached,
                     counted(coverage.blocks, "block"), names.empty() ? "" : "; never entered: ", join(names, ", "));
}

std::string carrier_text(const Carrier& carrier)
{
  if (!carrier.name.empty()) {
    const std::string within = carrier.within.empty() ? "" : ", in " + carrier.within;
    return carrier.name + within +
           (carrier.file.empty() ? "" : fmt::format("  {}:{}", file_name(carrier.file), carrier.line));
  }
  const std::string size = counted(carrier.size, "byte");
  if (carrier.block_size == 0) {
    return fmt::format("{} at {:#x} in the library's variables", size, carrier.offset);
  }
  const Stack& stack = carrier.allocation_stack;
  const auto own = std::find_if(stack.begin(), stack.end(), is_authors);
  return fmt::format("{} at offset {} of a block of {}{}", size, carrier.offset, carrier.block_size,
                     own != stack.end() ? ", allocated in " + frame_text(*own) : "");
}

} // namespace lv2check
