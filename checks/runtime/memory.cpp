#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/base/text.hpp"
#include "validator/script/legality/legality.hpp"

#include <lv2/core/lv2.h>

#include <algorithm>

namespace lv2check {
namespace {

using Kind = seen::ToolError::Kind;

std::string library_of(const Playback& playback, const Observation& observation)
{
  return library_in(playback.plugin, playback.script, observation.stack);
}

const Rule port_overrun{{
  .id = "memory/port-overrun",
  .severity = Severity::error,
  .spec = LV2_CORE__port,
  .summary = "A plugin stays inside its port buffers",
  .help =
    "a buffer holds exactly sample_count floats, or one for a control; check the loop's bounds and the events' offsets",
  .traits = {Trait::ends_process, Trait::overruns_output},
}};

const Rule stale_buffer{{
  .id = "memory/stale-buffer",
  .severity = Severity::error,
  .spec = LV2_CORE__port,
  .summary = "A plugin uses the buffer that each port was last connected to",
  .help = "hosts move buffers between runs; keep no copy of the pointer outside connect_port()",
  .traits = {Trait::ends_process},
}};

const Rule input_written{{
  .id = "memory/input-written",
  .severity = Severity::error,
  .spec = LV2_CORE__InputPort,
  .summary = "A plugin does not write to its inputs",
  .help = "hosts give the same buffer to other plugins; work on a copy",
  .details = "For a control input this is a warning, and a plugin may reset its own trigger.",
}};

const Rule invalid_access{{
  .id = "memory/invalid-access",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin touches only memory that it owns",
  .help = "this corrupts the host sooner or later; check the index against the size, and that the memory still exists",
  .details =
    "In an ordinary build, this is seen for blocks on the heap: just before and after them, and once they are freed.",
  .traits = {Trait::damages_heap},
}};

const Rule bad_free{{
  .id = "memory/bad-free",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin frees only what it has allocated, and once",
  .help = "this corrupts the host's heap; set pointers to NULL before they are first used, and after they are freed",
  .traits = {Trait::damages_heap},
}};

const Rule mismatch{{
  .id = "memory/mismatch",
  .severity = Severity::warning,
  .spec = LV2_CORE__Plugin,
  .summary = "Memory is released in the way that it was allocated, and memcpy's ranges do not overlap",
  .help = "this is undefined, though it often works; pair new[] with delete[] and malloc with free, and use memmove",
}};

const Rule leak{{
  .id = "memory/leak",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "An instance frees all that it allocates",
  .help = "a session loses this memory with each instance; free it in cleanup()",
  .details = "A script is played again and again in one process, and only a loss that grows counts, so a library's "
             "one-time set-up does not. Nor does what work() allocates for a response that the host never delivers.",
  .traits = {Trait::is_leak},
}};

const Rule undefined_behaviour{{
  .id = "memory/undefined-behaviour",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin that is built with -fsanitize=undefined trips none of its checks",
  .help = "the compiler may assume that this never happens; correct the operation",
}};

const Rule race{{
  .id = "thread/race",
  .severity = Severity::error,
  .spec = LV2_CORE__Plugin,
  .summary = "A plugin that is built with -fsanitize=thread has no data race or misused lock",
  .help = "hosts run instances on several threads; keep state in the instance, and share the rest through atomics",
}};

Draft* report_tool_error(const Playback& playback, Kind kind, const Observation& observation, Findings& findings)
{
  const std::string& text = observation.text;
  // With no frame of the plugin's, it may as well be a system library's or the runner's own.
  if (kind != Kind::tool_failure && culprit(library_of(playback, observation), observation.stack, false).empty()) {
    return nullptr;
  }
  Draft* draft = nullptr;
  switch (kind) {
  case Kind::invalid_access:
    draft = &findings.add(invalid_access, {}, "the plugin touches memory that is not its own: {}", text);
    draft->wants_sanitizer = true;
    break;
  case Kind::bad_free:
    draft = &findings.add(bad_free, {}, "the plugin makes a bad call to free or delete: {}", text);
    break;
  case Kind::mismatch: draft = &findings.add(mismatch, {}, "the plugin misuses a memory function: {}", text); break;
  case Kind::leak: draft = &findings.add(leak, {}, "each instance leaks {} allocated here", text); break;
  case Kind::undefined_behaviour: draft = &findings.add(undefined_behaviour, {}, "{}", text); break;
  case Kind::uninitialised: draft = &report_uninitialised_use(text, findings); break;
  case Kind::race: draft = &findings.add(race, {}, "ThreadSanitizer reports a {}", text); break;
  case Kind::tool_failure: findings.skip("memory", "a sanitizer gave up: " + text); break;
  }
  if (draft != nullptr) {
    traced_through(as_seen_in(*draft, observation), library_of(playback, observation), "")
      .caused_by(culprit(library_of(playback, observation), observation.stack, false));
    // The tools do not say in which step an error came, but a race is over by the time that the instances close.
    const std::size_t length = kind == Kind::race ? open_length(playback.script) : playback.script.steps.size();
    draft->step = static_cast<std::uint32_t>(std::max<std::size_t>(length, 1) - 1);
  }
  return draft;
}

std::string_view verb_for(Access access)
{
  switch (access) {
  case Access::write: return "writes";
  case Access::read: return "reads";
  case Access::unknown: break;
  }
  return "touches";
}

std::string describe(const seen::HeapFault& fault)
{
  using Fault = seen::HeapFault::Kind;
  const std::string block = fmt::format("a heap block of {}", counted(fault.block_size, "byte"));
  const std::string_view verb = verb_for(fault.access);
  switch (fault.kind) {
  case Fault::before_block: return fmt::format("{} {} before {}", verb, counted(fault.distance, "byte"), block);
  case Fault::after_block:
    return fault.distance == 0 ? fmt::format("{} just past the end of {}", verb, block)
                               : fmt::format("{} {} past the end of {}", verb, counted(fault.distance, "byte"), block);
  case Fault::after_free: return fmt::format("{} {} that has been freed", verb, block);
  case Fault::freed_twice: return fmt::format("frees {} twice", block);
  case Fault::not_a_block: break;
  }
  return fmt::format("frees an address that is not the start of {}", block);
}

/// Null if no frame is the plugin's.
Draft* report_heap_fault(const std::string& library, const seen::HeapFault& fault, const Observation& observation,
                         Findings& findings)
{
  using Fault = seen::HeapFault::Kind;
  const std::string function = culprit(library, observation.stack, false);
  if (function.empty()) {
    return nullptr;
  }
  const bool is_free = fault.kind == Fault::freed_twice || fault.kind == Fault::not_a_block;
  const std::string who = fault.is_late ? "the plugin" : actor(observation.moment);
  Draft& draft = findings.add(is_free ? bad_free : invalid_access, {}, "{} {}", who, describe(fault));
  const bool is_write = fault.access == Access::write;
  traced_through(as_seen_in(draft, observation), library, "", is_write ? "write" : "").caused_by(function);
  draft.site = site_in(library, observation.stack);
  // The C library maps large blocks by themselves, and unmaps them when they are freed.
  constexpr std::uint64_t page = 4096;
  constexpr std::uint64_t mapped_block = 128U << 10U;
  draft.stray = {fault.site, is_write, fault.is_late,
                 !is_free && (fault.distance >= page || fault.block_size >= mapped_block)};
  if (!is_free) {
    draft.advising(
      fault.kind == Fault::after_free
        ? "the block may belong to someone else by now; clear the pointer when you free it, or free it later"
        : "this corrupts the host sooner or later; check the index against the size that was allocated");
  }
  return &draft;
}

/// Each fault is followed by where its block came from and went.
void report_heap_faults(const Playback& playback, Findings& findings)
{
  Draft* draft = nullptr;
  for (const Observation& observation : playback.outcome.observations) {
    if (const auto* fault = std::get_if<seen::HeapFault>(&observation.fact)) {
      draft = report_heap_fault(playback.plugin.binary, *fault, observation, findings);
    } else if (const auto* error = std::get_if<seen::ToolError>(&observation.fact)) {
      draft = report_tool_error(playback, error->kind, observation, findings);
    } else if (const auto* event = std::get_if<seen::HeapEvent>(&observation.fact);
               event != nullptr && draft != nullptr && !observation.stack.empty()) {
      (event->is_release ? draft->finding.release_stack : draft->finding.allocation_stack) = observation.stack;
    }
  }
}

void report_port_fault(const Playback& playback, const seen::Crash& fact, const Observation& observation,
                       Findings& findings)
{
  const Port* port = port_at(playback.plugin, fact.port);
  if (port == nullptr) {
    return;
  }
  const std::string_view verb = verb_for(fact.access);
  Draft& draft =
    fact.spot == Spot::old_buffer
      ? findings.add(stale_buffer, symbol_place(*port), "{} {} a buffer that {} is no longer connected to",
                     actor(observation.moment), verb, port->label())
      : findings.add(port_overrun, symbol_place(*port), "{} {} {} of {}", actor(observation.moment), verb,
                     fact.spot == Spot::before_buffer ? "before the start" : "past the end", port->label());
  traced_through(as_seen_in(draft, observation), library_of(playback, observation), "")
    .caused_by(culprit(library_of(playback, observation), observation.stack, false));
}

} // namespace

void check_memory(const Playback& playback, Findings& findings)
{
  report_heap_faults(playback, findings);
  playback.outcome.each<seen::Crash>([&](const seen::Crash& fact, const Observation& observation) {
    if (fact.spot == Spot::before_buffer || fact.spot == Spot::after_buffer || fact.spot == Spot::old_buffer) {
      report_port_fault(playback, fact, observation, findings);
    } else if (fact.spot == Spot::after_state_value) {
      Draft& draft =
        findings.add(invalid_access, {}, "restore() {} past the end of a retrieved value", verb_for(fact.access));
      traced_through(as_seen_in(draft, observation), library_of(playback, observation), "")
        .caused_by(draft.finding.message);
    }
  });
  playback.outcome.each<seen::InputWritten>([&](seen::InputWritten fact, const Observation& observation) {
    if (const Port* port = port_at(playback.plugin, fact.port)) {
      const bool is_control = port->kind == PortKind::control;
      as_seen_in(findings.add(input_written, symbol_place(*port), "run() writes to its input {}", port->label()),
                 observation)
        .caused_by(is_control ? "control" : "buffer")
        .lowered_to(is_control ? Severity::warning : Severity::error);
    }
  });
}

} // namespace lv2check
