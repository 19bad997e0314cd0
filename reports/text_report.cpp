#include "reports/text_report.hpp"

#include "validator/base/files.hpp"
#include "validator/base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace lv2check {
namespace {

constexpr std::size_t locations_shown = 4;
constexpr std::size_t frames_shown = 8;

constexpr std::string_view bold = "1";
constexpr std::string_view blue = "1;34";

std::string_view colour_of(Severity severity)
{
  return severity == Severity::error ? "1;31" : (severity == Severity::warning ? "1;33" : "1;36");
}

std::string source_text(std::string_view text)
{
  std::string spaced;
  for (const char letter : text) {
    spaced += letter == '\t' ? "  " : std::string(1, letter);
  }
  return inert(spaced);
}

std::string frame_text(const Frame& frame)
{
  const std::string where = frame.file.empty() ? fmt::format("{}+{:#x}", file_name(frame.module), frame.offset)
                                               : fmt::format("{}:{}", file_name(frame.file), frame.line);
  return inert(frame.function.empty() ? where : fmt::format("{}  {}", shortened(frame.function, 120), where));
}

/// Every piece of text from a bundle or plugin goes through `inert` on its way in here.
class TextWriter {
public:
  explicit TextWriter(const TextStyle& style) : style_{style} {}

  std::string write(const Report& report) &&
  {
    for (const BundleReport& bundle : report.bundles) {
      write_findings(bundle.findings, bundle.path, "");
      for (const PluginReport& plugin : bundle.plugins) {
        write_findings(plugin.findings, bundle.path, plugin.uri);
      }
    }
    write_skips(report);
    write_verdict(report);
    return std::move(text_);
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

  void write_findings(const std::vector<Finding>& findings, std::string_view bundle, std::string_view plugin)
  {
    for (const Finding& finding : findings) {
      if (finding.severity != Severity::note || style_.is_verbose) {
        write_finding(finding, bundle, plugin);
      }
    }
  }

  void write_finding(const Finding& finding, std::string_view bundle, std::string_view plugin)
  {
    std::string subject;
    if (!plugin.empty() || finding.locations.empty()) {
      subject = plugin.empty() ? fmt::format("{}: ", bundle) : fmt::format("<{}>: ", plugin);
    }
    line("{}: {}",
         paint(colour_of(finding.severity), fmt::format("{}[{}]", severity_name(finding.severity), finding.rule)),
         paint(bold, inert(subject + finding.message + (finding.is_intermittent ? " (intermittent)" : ""))));
    write_locations(finding, bundle);
    write_stack(finding.stack);
    if (finding.reproducer && !finding.reproducer->summary.empty()) {
      line("  {} {}", paint(bold, "after:"), inert(finding.reproducer->summary));
    }
    for (const std::string_view printed : split(finding.output, '\n')) {
      line("  {} {}", paint(bold, "printed:"), source_text(printed));
    }
    line("  {} {}\n", paint(bold, "help:"), inert(finding.help));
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
    // Of the standard library's frames on top, only the one that the plugin called says anything.
    auto first = std::find_if_not(stack.begin(), stack.end(), is_in_standard_library);
    first = style_.is_verbose || first == stack.end() || first == stack.begin() ? stack.begin() : std::prev(first);
    const auto total = static_cast<std::size_t>(stack.end() - first);
    const std::size_t shown = style_.is_verbose ? total : std::min(total, frames_shown);
    std::for_each_n(first, shown, [&](const Frame& frame) { line("  in {}", frame_text(frame)); });
    if (shown < total) {
      line("  in {}", counted(total - shown, "more frame"));
    }
  }

  void write_skips(const Report& report)
  {
    std::map<std::pair<std::string_view, std::string_view>, std::vector<std::string>> subjects;
    for (const BundleReport& bundle : report.bundles) {
      for (const Skip& skip : bundle.skipped) {
        subjects[{skip.check, skip.reason}].push_back(bundle.path);
      }
      for (const PluginReport& plugin : bundle.plugins) {
        for (const Skip& skip : plugin.skipped) {
          subjects[{skip.check, skip.reason}].push_back(fmt::format("<{}>", plugin.uri));
        }
      }
    }
    for (const auto& [skip, names] : subjects) {
      const std::string who = names.size() <= 2 || style_.is_verbose
                                ? join(names, ", ")
                                : fmt::format("{} and {} more", names[0], names.size() - 1);
      line("{}: {}", paint(bold, inert(fmt::format("skipped[{}]", skip.first))),
           inert(fmt::format("{}: {}", who, skip.second)));
    }
    text_ += subjects.empty() ? "" : "\n";
  }

  void write_verdict(const Report& report)
  {
    const Summary summary = summarise(report);
    std::string verdict = fmt::format("{}, {}", counted(summary.errors, "error"), counted(summary.warnings, "warning"));
    verdict += style_.is_verbose ? ", " + counted(summary.notes, "note") : "";
    verdict += " in " + counted(summary.plugins, "plugin");
    verdict += summary.incomplete > 0 ? fmt::format(", {} incomplete", summary.incomplete) : "";
    const ExitStatus status = exit_status(report);
    line("{} ({:.1f} s): {}", verdict, report.seconds,
         status == ExitStatus::passed ? paint("1;32", "passed")
                                      : paint("1;31", status == ExitStatus::failed ? "failed" : "could not finish"));
  }

  const TextStyle& style_;
  std::string text_;
};

} // namespace

std::string text_report(const Report& report, const TextStyle& style)
{
  return TextWriter{style}.write(report);
}

} // namespace lv2check
