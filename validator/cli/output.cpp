#include "validator/cli/output.hpp"

#include "reports/json_report.hpp"
#include "reports/text_report.hpp"
#include "validator/base/failure.hpp"
#include "validator/base/files.hpp"
#include "validator/base/text.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>

namespace lv2check {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

std::string_view environment(const char* name)
{
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool is_capable_terminal(int descriptor)
{
  return isatty(descriptor) != 0 && environment("TERM") != "dumb";
}

} // namespace

void print(std::string_view text)
{
  if (!write_all(STDOUT_FILENO, text)) {
    throw Failure{"cannot write to standard output: {}", error_text(errno)};
  }
}

void print_failure(std::string_view message)
{
  write_all(STDERR_FILENO, fmt::format("lv2check: {}\n", inert(message)));
}

void check_report_files(const OutputOptions& output)
{
  for (const std::string& path : output.report_files) {
    if (!lower_case(path).ends_with(".json")) {
      throw Failure{"cannot tell the format of --report {}: its name has to end in .json", path};
    }
    if (file_kind(path) == FileKind::directory) {
      throw Failure{"cannot write {}: {}", path, error_text(EISDIR)};
    }
    if (access(parent_folder(path).c_str(), W_OK) != 0) {
      throw Failure{"cannot write {}: {}", path, error_text(errno)};
    }
  }
}

ExitStatus deliver(const Report& report, const OutputOptions& output)
{
  std::vector<std::string> failures = report.failures;
  for (const std::string& path : output.report_files) {
    try {
      write_file(path, json_report(report));
    } catch (const Failure& failure) {
      failures.emplace_back(failure.what());
    }
  }
  for (const std::string& failure : failures) {
    print_failure(failure);
  }
  const TextStyle style{is_capable_terminal(STDOUT_FILENO) && environment("NO_COLOR").empty(), output.is_verbose};
  print(output.format == Format::json ? json_report(report) : text_report(report, style));
  return failures.empty() ? exit_status(report) : ExitStatus::could_not_check;
}

ProgressLine::ProgressLine() : is_shown_{is_capable_terminal(STDERR_FILENO)} {}

ProgressLine::~ProgressLine()
{
  if (is_shown_) {
    write_all(STDERR_FILENO, erase_line);
  }
}

void ProgressLine::show(std::size_t done, std::size_t total, std::string_view subject) const
{
  if (!is_shown_) {
    return;
  }
  winsize size{};
  const std::size_t width = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 10 ? size.ws_col : 80;
  const std::string text = shortened(fmt::format("[{}/{}] {}", done, total, inert(subject)), width - 4);
  write_all(STDERR_FILENO, std::string{erase_line} + text);
}

} // namespace lv2check
