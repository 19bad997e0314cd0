#include "reports/text_report.hpp"

#include "reports/next_commands.hpp"
#include "reports/wording.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace lv2check {
namespace {

constexpr std::size_t locations_shown = 4;
constexpr std::size_t frames_shown = 8;

constexpr std::string_view bold = "1";
constexpr std::string_view blue = "1;34";

std::string_view colour_of(Severity severity)
{
  switch (severity) {
  case Severity::error: return "1;31";
  case Severity::warning: return "1;33";
  case Severity::note: break;
  }
  return "1;36";
}

std::string source_text(std::string_view text)
{
  std::string spaced;
  for (const char letter : text) {
    spaced += letter == '\t' ? "  " : std::string(1, letter);
  }
  return inert(spaced);
}

/// Every piece of text from a bundle or plugin goes through `inert` on its way in here.
class TextWriter {
public:
  explicit TextWriter(TextStyle style) : style_{std::move(style)} {}

  std::string write(const Report& report) &&
  {
    for (const PlacedFinding& placed : findings_to_read(report)) {
      if (style_.is_verbose || (placed.finding.severity != Severity::note && !placed.finding.suppression)) {
        write_finding(placed);
      }
    }
    if (style_.shows_hosts) {
      write_predictions(report);
    }
    return std::move(*this).close(report);
  }

  std::string close(const Report& report) &&
  {
    write_developments(report);
    write_measures(report);
    write_protections(report);
    write_skips(report);
    for (const std::string& entry : report.unused_suppressions) {
      line("{} {}", paint(colour_of(Severity::warning), "a suppression matches nothing:"), inert(entry));
    }
    for (const std::string& entry : report.unused_baseline_entries) {
      line("{} {}", paint(bold, "gone, but still in the baseline:"), inert(entry));
    }
    if (!report.unused_baseline_entries.empty()) {
      line("{} lv2check init --refresh drops those, so that they cannot come back unseen\n", paint(bold, "help:"));
    }
    const ExitStatus status = exit_status(report);
    for (const auto& [command, purpose] : status == ExitStatus::failed
                                            ? next_commands(report, style_.json_file, style_.sysroot)
                                            : std::vector<NextCommand>{}) {
      line("{} {}  # {}", paint(bold, "next:"), inert(command), purpose);
    }
    line("{}{}: {}", tally(report, style_.is_verbose),
         report.seconds > 0 ? fmt::format(" ({:.1f} s)", report.seconds) : "",
         paint(status != ExitStatus::passed ? "1;31" : (verdict_word(report) == "passed" ? "1;32" : "1;33"),
               verdict_word(report)));
    return std::move(text_);
  }

  std::string write_one(const PlacedFinding& placed) &&
  {
    write_finding(placed);
    return std::string{trimmed(text_)};
  }

private:
  template<class... Args>
  void line(fmt::format_string<Args...> format, Args&&... args)
  {
    text_ += fmt::format(format, std::forward<Args>(args)...) + "\n";
  }

  std::string paint(std::string_view colour, std::string_view text) const
  {
    return style_.has_colour ? fmt::format("\x1b[{}m{}\x1b[0m", colour, text) : std::string{text};
  }

  void write_predictions(const Report& report)
  {
    for (const BundleReport& bundle : report.bundles) {
      for (const PluginReport& plugin : bundle.plugins) {
        line("{} <{}>", paint(bold, "predicted from the hosts' source for"), inert(plugin.uri));
        for (const Prediction& prediction : plugin.predictions) {
          line("  in {}: {}", inert(host_name(report, prediction.host)), inert(prediction_text(plugin, prediction)));
        }
        line("");
      }
    }
  }

  void write_finding(const PlacedFinding& placed)
  {
    const Finding& finding = placed.finding;
    line("{}: {}", paint(colour_of(finding.severity), inert(finding_label(finding))),
         paint(bold, inert(headline(placed))));
    if (finding.suppression) {
      line("  {} {}", paint(bold, "suppressed:"), inert(finding.suppression->reason));
    }
    write_locations(finding, placed.bundle.path);
    write_stack(finding.stack);
    write_origin("allocated in:", finding.allocation_stack);
    write_origin("freed in:", finding.release_stack);
    write_carriers(finding.carriers);
    if (finding.reproducer && !finding.reproducer->summary.empty()) {
      line("  {} {}", paint(bold, "after:"), inert(finding.reproducer->summary));
    }
    for (const std::string_view printed : split(finding.output, '\n')) {
      line("  {} {}", paint(bold, "printed:"), source_text(printed));
    }
    line("  {} {}\n", paint(bold, "help:"), inert(finding.help));
  }

  /// Each that has a name needs its own fix.
  void write_carriers(const std::vector<Carrier>& carriers)
  {
    std::size_t shown = 0;
    for (; shown < carriers.size() && (style_.is_verbose || shown < locations_shown || !carriers[shown].name.empty());
         ++shown) {
      line("  {} {}", paint(bold, "carried by:"), inert(carrier_text(carriers[shown])));
    }
    if (shown < carriers.size()) {
      line("  {} {}", paint(bold, "carried by:"), counted(carriers.size() - shown, "more place"));
    }
  }

  void write_locations(const Finding& finding, std::string_view bundle)
  {
    const std::size_t total = finding.locations.size();
    const std::size_t shown = style_.is_verbose ? total : std::min(total, locations_shown);
    for (std::size_t index = 0; index < shown; ++index) {
      const Location& location = finding.locations[index];
      const std::string position =
        inert(fmt::format("{}/{}:{}:{}", bundle, location.file, location.line, location.column));
      if (index == 0) {
        line("  {} {}", paint(blue, "-->"), position);
        write_excerpt(location, finding.severity);
      } else {
        line("  {} {}: {}", paint(bold, "also:"), position, inert(location.label));
      }
    }
    if (shown < total) {
      line("  {} {}", paint(bold, "also:"), counted(total - shown, "more place"));
    }
  }

  void write_excerpt(const Location& location, Severity severity)
  {
    const std::string before = source_text(location.excerpt.before);
    const std::string marked = source_text(location.excerpt.marked);
    const std::size_t width = std::max<std::size_t>(std::to_string(location.line).size(), 3);
    const std::string margin = paint(blue, std::string(width, ' ') + " |");
    const std::string carets(std::max<std::size_t>(count_characters(marked), 1), '^');
    line("{}", margin);
    line("{} {}{}{}", paint(blue, fmt::format("{:>{}} |", location.line, width)), before, marked,
         source_text(location.excerpt.after));
    line("{} {}{}", margin, std::string(count_characters(before), ' '),
         paint(colour_of(severity), location.label.empty() ? carets : carets + " " + inert(location.label)));
  }

  void write_stack(const Stack& stack)
  {
    std::vector<StackLine> lines = style_.is_verbose ? std::vector<StackLine>{} : telling_lines(stack);
    for (std::size_t index = 0; style_.is_verbose && index < stack.size(); ++index) {
      lines.push_back({frame_text(stack[index]), &stack[index]});
    }
    if (!style_.is_verbose && lines.size() > frames_shown + 1) {
      lines[frames_shown] = {counted(lines.size() - frames_shown, "more frame")};
      lines.resize(frames_shown + 1);
    }
    for (const auto& [text, frame] : lines) {
      line("  in {}", inert(text));
      if (frame != nullptr && !frame->source.empty()) {
        line("     {} {}", paint(blue, fmt::format("{} |", frame->line)), source_text(frame->source));
      }
    }
  }

  void write_origin(std::string_view label, const Stack& stack)
  {
    if (const std::vector<StackLine> lines = telling_lines(stack); !lines.empty()) {
      line("  {} {}", paint(bold, label), inert(frame_text(*lines.front().frame)));
    }
  }

  void write_developments(const Report& report)
  {
    if (!report.developments) {
      return;
    }
    for (const Development& development : *report.developments) {
      line("{} {}{}", paint(bold, fmt::format("{}:", name_of(development.kind))), inert(development.subject),
           development.no_longer_runs ? " can no longer be run" : "");
      for (const std::string& finding : development.new_findings) {
        line("  new: {}", inert(finding));
      }
      for (const std::string& finding : development.fixed_findings) {
        line("  fixed: {}", inert(finding));
      }
    }
    line("{} {}\n", paint(bold, "since the old report:"), developments_text(*report.developments));
  }

  void write_uis(const PluginReport& plugin)
  {
    constexpr std::size_t names_shown = 8;
    for (const UiUse& ui : plugin.uis) {
      line("{} <{}>: {}", paint(bold, "ui:"), inert(plugin.uri),
           inert(use_text(ui, style_.is_verbose ? ui.moved.size() : names_shown)));
    }
  }

  void write_measures(const Report& report)
  {
    for (const BundleReport& bundle : report.bundles) {
      for (const PluginReport& plugin : bundle.plugins) {
        if (plugin.coverage && style_.is_verbose) {
          line("{} <{}>: {}", paint(bold, "coverage:"), inert(plugin.uri), inert(coverage_text(*plugin.coverage)));
        }
        if (plugin.needs && style_.is_verbose) {
          line("{} <{}>: {}", paint(bold, "needs:"), inert(plugin.uri), inert(needs_text(*plugin.needs)));
        }
        if (plugin.cost && style_.is_verbose) {
          line("{} <{}>: {}", paint(bold, "cost:"), inert(plugin.uri), inert(cost_text(*plugin.cost)));
        }
        write_uis(plugin);
        if (plugin.sound && style_.is_verbose) {
          line("{} <{}>: {}", paint(bold, "sound:"), inert(plugin.uri), comparison_text(*plugin.sound));
        }
      }
    }
  }

  /// Unless asked, only for a sandbox that is not whole.
  void write_protections(const Report& report)
  {
    std::set<std::vector<std::string>> lists;
    for (const BundleReport& bundle : report.bundles) {
      for (const PluginReport& plugin : bundle.plugins) {
        if (plugin.protections && (plugin.protections->size() < 2 || style_.is_verbose)) {
          lists.insert(*plugin.protections);
        }
      }
    }
    for (const std::vector<std::string>& list : lists) {
      line("{} {}", paint(bold, "sandbox:"),
           list.empty() ? "none" : inert(list.size() < 2 ? list.front() + " only" : join(list, " and ")));
    }
  }

  std::string some_of(const std::vector<std::string>& names) const
  {
    return names.size() <= 2 || style_.is_verbose ? join(names, ", ")
                                                  : fmt::format("{} and {} more", names[0], names.size() - 1);
  }

  void write_skips(const Report& report)
  {
    std::map<std::pair<std::string_view, std::string_view>, std::vector<std::string>> subjects;
    std::set<std::string> minor_limits;
    for (const BundleReport& bundle : report.bundles) {
      for (const Skip& skip : bundle.skipped) {
        subjects[{skip.check, skip.reason}].push_back(bundle.path);
      }
      for (const PluginReport& plugin : bundle.plugins) {
        for (const Skip& skip : plugin.skipped) {
          if (skip.is_minor && !style_.is_verbose) {
            minor_limits.insert(skip.limit.empty() ? skip.check : skip.limit);
          } else {
            subjects[{skip.check, skip.reason}].push_back(fmt::format("<{}>", plugin.uri));
          }
        }
      }
    }
    for (const auto& [skip, names] : subjects) {
      line("{}: {}", paint(bold, inert(fmt::format("skipped[{}]", skip.first))),
           inert(fmt::format("{}: {}", some_of(names), skip.second)));
    }
    if (!minor_limits.empty()) {
      line("{} {}; -v says how far each went", paint(bold, "limits reached:"),
           inert(join({minor_limits.begin(), minor_limits.end()}, ", ")));
    }
    text_ += subjects.empty() && minor_limits.empty() ? "" : "\n";
  }

  TextStyle style_;
  std::string text_;
};

} // namespace

std::string text_report(const Report& report, const TextStyle& style)
{
  return TextWriter{style}.write(report);
}

std::string finding_text(const PlacedFinding& placed)
{
  return TextWriter{TextStyle{}}.write_one(placed);
}

std::string closing_text(const Report& report)
{
  return TextWriter{TextStyle{}}.close(report);
}

} // namespace lv2check
