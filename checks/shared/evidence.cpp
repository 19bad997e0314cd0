#include "checks/shared/evidence.hpp"

#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/script/legality/legality.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

constexpr std::size_t output_lines_shown = 5;

bool is_own(const Frame& frame, const std::string& library)
{
  return frame.module == library && !is_in_standard_library(frame);
}

/// Without scopes and template arguments, which debug information and symbols give differently.
std::string bare_name(std::string_view function)
{
  std::string name;
  int depth = 0;
  for (const char letter : function) {
    depth += letter == '<' ? 1 : 0;
    if (depth == 0 && letter == ':') {
      name.clear();
    } else if (depth == 0) {
      name += letter;
    }
    depth -= letter == '>' && depth > 0 ? 1 : 0;
  }
  return name;
}

} // namespace

std::string_view call_name(Call call)
{
  switch (call) {
  case Call::load: return "loading the library";
  case Call::discover: return "listing the descriptors";
  case Call::extension_data: return "extension_data()";
  case Call::instantiate: return "instantiate()";
  case Call::restore: return "restore()";
  case Call::connect_port: return "connect_port()";
  case Call::activate: return "activate()";
  case Call::run: return "run()";
  case Call::work: return "work()";
  case Call::work_response: return "work_response()";
  case Call::end_run: return "end_run()";
  case Call::deactivate: return "deactivate()";
  case Call::cleanup: return "cleanup()";
  case Call::library_cleanup: return "the library's cleanup()";
  case Call::probe_past_end: return "asking for a descriptor past the last";
  case Call::manifest_open: return "lv2_dyn_manifest_open()";
  case Call::manifest_subjects: return "lv2_dyn_manifest_get_subjects()";
  case Call::manifest_data: return "lv2_dyn_manifest_get_data()";
  case Call::manifest_close: return "lv2_dyn_manifest_close()";
  case Call::unload: return "unloading the library";
  case Call::leak_check: return "the leak check";
  case Call::save: return "save()";
  case Call::get_options: return "the options' get()";
  case Call::set_options: return "the options' set()";
  case Call::ui_load: return "loading the UI";
  case Call::ui_instantiate: return "the UI's instantiate()";
  case Call::ui_port_event: return "the UI's port_event()";
  case Call::ui_idle: return "the UI's idle()";
  case Call::ui_resize: return "the UI's ui_resize()";
  case Call::ui_cleanup: return "the UI's cleanup()";
  case Call::none: break;
  }
  return "the plugin";
}

std::string actor(const Moment& moment)
{
  if (moment.phase == Phase::other_thread) {
    return "a thread of the plugin";
  }
  return moment.phase == Phase::in_call ? std::string{call_name(moment.call)}
                                        : fmt::format("the process, after {},", call_name(moment.call));
}

std::string culprit(const std::string& library, const Stack& stack, bool with_address)
{
  for (const Frame& frame : stack) {
    if (!is_own(frame, library)) {
      continue;
    }
    if (!frame.function.empty()) {
      return frame.function;
    }
    return with_address ? fmt::format("{}+{:#x}", file_name(frame.module), frame.offset)
                        : std::string{file_name(frame.module)};
  }
  return {};
}

Draft& traced_through(Draft& draft, const std::string& library, std::string_view call, std::string_view variant)
{
  Identity& identity = draft.finding.identity;
  std::vector<std::string> functions{std::string{call}, std::string{variant}};
  for (const Frame& frame : draft.finding.stack) {
    const std::string function = frame.function.empty() ? fmt::format("{:#x}", frame.function_offset) : frame.function;
    // How deep a recursion went makes no other cause.
    if (is_own(frame, library) && std::find(functions.begin() + 2, functions.end(), function) == functions.end()) {
      functions.push_back(function);
      identity.is_path_vague = identity.is_path_vague || frame.file.empty();
      if (!frame.function.empty()) {
        identity.path.push_back(bare_name(frame.function));
      }
    }
  }
  draft.call = call;
  draft.path = join(functions, "\n");
  return draft;
}

bool share_their_functions(const Draft& left, const Draft& right)
{
  const auto functions_of = [](std::string_view path) {
    return path.substr(std::min(path.find('\n', path.find('\n') + 1), path.size()));
  };
  return !functions_of(left.path).empty() && functions_of(left.path) == functions_of(right.path);
}

std::string site_in(const std::string& library, const Stack& stack)
{
  const auto own = std::find_if(stack.begin(), stack.end(), [&](const Frame& frame) { return is_own(frame, library); });
  return own == stack.end() ? "" : std::to_string(own->line != 0 ? own->line : own->offset);
}

std::string_view call_key(const Moment& moment)
{
  return moment.phase == Phase::other_thread ? "thread" : name_of(moment.call);
}

Draft& as_seen_in(Draft& draft, const Observation& observation)
{
  draft.finding.stack = observation.stack;
  draft.step = observation.moment.step;
  return draft;
}

Draft& with_output(Draft& draft, const Outcome& outcome)
{
  const std::vector<std::string_view> lines = split(trimmed(outcome.output), '\n');
  std::vector<std::string> last_lines;
  for (std::size_t index = lines.size() - std::min(lines.size(), output_lines_shown); index < lines.size(); ++index) {
    last_lines.push_back(shortened(trimmed(lines[index]), 300));
  }
  draft.finding.output = join(last_lines, "\n");
  return draft;
}

const Port* port_at(const Plugin& plugin, std::uint32_t index)
{
  return index < plugin.ports.size() ? &plugin.ports[index] : nullptr;
}

Place symbol_place(const Port& port)
{
  const Statement* symbol = port.resource.first(LV2_CORE__symbol);
  return symbol != nullptr ? symbol->place() : port.resource.place();
}

const Step* step_at(const Script& script, std::uint32_t index)
{
  return index < script.steps.size() ? &script.steps[index] : nullptr;
}

Draft& as_measured_by(Draft& draft, std::uint32_t step)
{
  draft.step = step;
  draft.needs_comparison = true;
  return draft;
}

Draft& at_end(Draft& draft, const Script& script)
{
  return as_measured_by(draft, static_cast<std::uint32_t>(std::max<std::size_t>(open_length(script), 1) - 1));
}

} // namespace lv2check
