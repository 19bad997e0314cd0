#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/process/tool_reports.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>
#include <map>

namespace lv2check {
namespace {

using Kind = seen::ToolError::Kind;

/// One report: its stacks, and what its lines say.
struct Entry {
  Kind kind = Kind::invalid_access;
  std::string text;
  Stack stack{};
  Stack allocation{};
  Stack release{};
  Stack Entry::*being_read = &Entry::stack;
  int leak_check = 0;
  std::uint64_t bytes = 0; ///< Of a leak, or of the block that was overrun.
};

Entry address_error(const std::string& name)
{
  if (has_substring(name, "double-free")) {
    return {Kind::bad_free, "frees memory twice"};
  }
  if (has_substring(name, "attempting free")) {
    return {Kind::bad_free, "frees an address that was not allocated"};
  }
  const std::string word = name.substr(0, name.find_first_of(" :"));
  if (word.ends_with("mismatch") || word.ends_with("overlap")) {
    return {Kind::mismatch, word == "alloc-dealloc-mismatch" ? name.substr(0, name.find(" on ")) : word};
  }
  // The others are about the sanitizer's own limits, such as the size of an allocation.
  const bool is_access = has_substring(word, "flow") || has_substring(word, "use-after") ||
                         word == "negative-size-param" || word == "unknown-crash";
  return {is_access ? Kind::invalid_access : Kind::tool_failure, is_access ? word : name};
}

class ReportReader {
public:
  std::vector<Entry> read(std::string_view text) &&
  {
    for (const std::string_view line : split(text, '\n')) {
      const std::string own{line.substr(0, 5000)};
      if (!read_heading(own) && !entries_.empty()) {
        read_detail(own, entries_.back());
      }
    }
    return std::move(entries_);
  }

private:
  bool read_heading(const std::string& line)
  {
    static const RE2 address{R"(ERROR: AddressSanitizer: (.*))"};
    static const RE2 thread{R"(WARNING: ThreadSanitizer: (.*) \(pid=)"};
    static const RE2 undefined{R"(: runtime error: (.*))"};
    static const RE2 leak{R"(^(Direct|Indirect) leak of (\d+) byte)"};
    static const RE2 failure{
      R"((Sanitizer:? CHECK failed.*|LeakSanitizer has encountered a fatal error|FATAL: \w+Sanitizer.*))"};
    static const RE2 pointer{R"(0x[0-9a-f]{6,})"};
    std::string what;
    std::uint64_t bytes = 0;
    if (RE2::PartialMatch(line, address, &what)) {
      entries_.push_back(address_error(what));
    } else if (RE2::PartialMatch(line, thread, &what)) {
      entries_.push_back({has_substring(what, "use-after") ? Kind::invalid_access : Kind::race, what});
    } else if (RE2::PartialMatch(line, undefined, &what)) {
      RE2::GlobalReplace(&what, pointer, "0x...");
      entries_.push_back({Kind::undefined_behaviour, what});
    } else if (RE2::PartialMatch(line, leak, &what, &bytes)) {
      // What only a lost block points to is part of the same leak.
      entries_.push_back(
        {.kind = Kind::leak, .text = what, .leak_check = leak_checks_, .bytes = what == "Direct" ? bytes : 0});
    } else if (RE2::PartialMatch(line, failure, &what)) {
      entries_.push_back({Kind::tool_failure, what});
    } else {
      leak_checks_ += has_substring(line, "LeakSanitizer: detected memory leaks") ? 1 : 0;
      return false;
    }
    return true;
  }

  static void read_detail(const std::string& line, Entry& entry)
  {
    static const RE2 frame_line{R"(^\s*#\d+ 0x([0-9a-f]+) (.*))"};
    static const RE2 access{R"(^(READ|WRITE) of size (\d+))"};
    static const RE2 region{R"(is located (\d+ bytes .* (\d+)-byte region))"};
    Frame frame;
    std::string what;
    std::string size;
    if (RE2::PartialMatch(line, frame_line, RE2::Hex(&frame.offset), &frame.module)) {
      if (entry.being_read != nullptr) {
        (entry.*entry.being_read).push_back(frame);
      }
      return;
    }
    if (has_substring(line, "allocated by thread") || has_substring(line, "freed by thread")) {
      entry.being_read = has_substring(line, "freed by") ? &Entry::release : &Entry::allocation;
    } else if (!entry.stack.empty()) {
      entry.being_read = nullptr;
    }
    if (entry.kind == Kind::invalid_access && RE2::PartialMatch(line, access, &what, &size)) {
      entry.text += fmt::format(": a {} of {} bytes", lower_case(what), size);
    } else if (entry.kind == Kind::invalid_access && RE2::PartialMatch(line, region, &what, &entry.bytes)) {
      entry.text += ", " + what;
    }
  }

  std::vector<Entry> entries_;
  int leak_checks_ = 0;
};

std::string identity(const Stack& stack)
{
  std::string text;
  for (const Frame& frame : stack) {
    text += fmt::format("{}+{} ", frame.module, frame.offset);
  }
  return text;
}

} // namespace

void drop_runner_frames(Stack& stack)
{
  std::erase_if(stack, [](const Frame& frame) { return file_name(frame.module).starts_with("lv2check-"); });
}

std::vector<Observation> read_sanitizer_report(std::string_view text, const std::vector<bool>& leak_checks)
{
  const int second_check = leak_checks.size() == 2 && leak_checks[1] ? (leak_checks[0] ? 2 : 1) : 0;
  std::map<std::string, std::pair<std::int64_t, Stack>> growth;
  std::vector<Observation> observations;
  for (Entry& entry : ReportReader{}.read(text)) {
    drop_runner_frames(entry.stack);
    if (entry.kind != Kind::leak) {
      observations.push_back({seen::ToolError{entry.kind, entry.bytes}, {}, entry.text, entry.stack});
      drop_runner_frames(entry.allocation);
      drop_runner_frames(entry.release);
      for (const auto& [is_release, stack] : {std::pair{false, entry.allocation}, {true, entry.release}}) {
        if (!stack.empty()) {
          observations.push_back({seen::HeapEvent{is_release}, {}, {}, stack});
        }
      }
    } else if (second_check != 0) {
      auto& [bytes, stack] = growth[identity(entry.stack)];
      bytes += static_cast<std::int64_t>(entry.bytes) * (entry.leak_check == second_check ? 1 : -1);
      stack = entry.stack;
    }
  }
  for (const auto& [key, leak] : growth) {
    if (leak.first > 0) {
      observations.push_back(
        {seen::ToolError{Kind::leak}, {}, counted(static_cast<std::size_t>(leak.first), "byte"), leak.second});
    }
  }
  return observations;
}

} // namespace lv2check
