#include "validator/base/c_handle.hpp"
#include "validator/base/symbol_names.hpp"
#include "validator/process/tool_reports.hpp"

#include <expat.h>

#include <algorithm>
#include <cstdlib>
#include <optional>

namespace lv2check {
namespace {

using Kind = seen::ToolError::Kind;

std::optional<Kind> kind_named(std::string_view name)
{
  if (name == "InvalidRead" || name == "InvalidWrite" || name == "InvalidJump") {
    return Kind::invalid_access;
  }
  if (name == "InvalidFree") {
    return Kind::bad_free;
  }
  if (name == "MismatchedFree" || name == "Overlap") {
    return Kind::mismatch;
  }
  return name.starts_with("Uninit") ? std::optional{Kind::uninitialised} : std::nullopt;
}

/// Collects one <error>: its kind, what it says, and its first stack.
struct ErrorReader {
  std::optional<Kind> kind;
  Observation observation;
  Frame frame;
  std::string text;
  bool has_whole_stack = false;

  void close(std::string_view element)
  {
    if (element == "kind") {
      kind = kind_named(text);
    } else if (element == "what") {
      observation.text = text;
    } else if (element == "ip") {
      frame = {"", std::strtoull(text.c_str(), nullptr, 16)};
    } else if (element == "obj") {
      frame.module = text;
    } else if (element == "fn") {
      frame.function = without_signature(text);
    } else if (element == "file") {
      frame.file = text;
    } else if (element == "line") {
      frame.line = static_cast<std::uint32_t>(std::strtoul(text.c_str(), nullptr, 10));
    } else if (element == "frame" && !has_whole_stack) {
      observation.stack.push_back(frame);
    }
    has_whole_stack = has_whole_stack || element == "stack";
  }
};

std::uint64_t offset_in_module(std::uint64_t address, const std::vector<std::uint64_t>& module_bases)
{
  std::uint64_t nearest = 0;
  for (const std::uint64_t base : module_bases) {
    nearest = base <= address ? std::max(nearest, base) : nearest;
  }
  return address - nearest;
}

std::optional<Observation> read_error(std::string_view xml)
{
  ErrorReader reader;
  const CHandle<XML_ParserStruct, XML_ParserFree> parser{XML_ParserCreate("UTF-8")};
  XML_SetUserData(parser.get(), &reader);
  XML_SetElementHandler(
    parser.get(), [](void* self, const char*, const char**) { static_cast<ErrorReader*>(self)->text.clear(); },
    [](void* self, const char* element) { static_cast<ErrorReader*>(self)->close(element); });
  XML_SetCharacterDataHandler(parser.get(), [](void* self, const char* text, int size) {
    static_cast<ErrorReader*>(self)->text.append(text, static_cast<std::size_t>(size));
  });
  if (XML_Parse(parser.get(), xml.data(), static_cast<int>(xml.size()), XML_TRUE) != XML_STATUS_OK || !reader.kind) {
    return std::nullopt;
  }
  reader.observation.fact = seen::ToolError{*reader.kind};
  drop_runner_frames(reader.observation.stack);
  return reader.observation;
}

} // namespace

// A player that is killed leaves the document unfinished, so each error is parsed by itself.
std::vector<Observation> read_valgrind_report(std::string_view xml, const std::vector<std::uint64_t>& module_bases)
{
  constexpr std::string_view closing = "</error>";
  std::vector<Observation> observations;
  for (std::size_t end = 0; (end = xml.find(closing)) != std::string_view::npos;
       xml.remove_prefix(end + closing.size())) {
    const std::size_t start = std::min(xml.find("<error>"), end);
    if (auto observation = read_error(xml.substr(start, end + closing.size() - start))) {
      for (Frame& frame : observation->stack) {
        frame.offset = offset_in_module(frame.offset, module_bases);
      }
      observations.push_back(std::move(*observation));
    }
  }
  return observations;
}

} // namespace lv2check
