#include "validator/process/runtime.hpp"

#include "validator/base/files.hpp"
#include "validator/base/text.hpp"
#include "validator/process/programs.hpp"
#include "validator/protocol/job.hpp"

#include <fmt/core.h>
#include <glob.h>

namespace lv2check {
namespace {

/// Of several versions, the one whose path sorts last.
std::string last_match(const std::string& pattern)
{
  glob_t matches{};
  std::string path = glob(pattern.c_str(), 0, nullptr, &matches) == 0 ? matches.gl_pathv[matches.gl_pathc - 1] : "";
  globfree(&matches);
  return path;
}

/// `name` may be a pattern.
std::string find_library(const std::string& name)
{
  std::vector<std::string> folders = folders_in("LD_LIBRARY_PATH");
  folders.insert(folders.end(), {fmt::format("/usr/lib/{}", processor::own.triplet), "/usr/lib64", "/usr/lib",
                                 "/usr/local/lib*", "/usr/lib/llvm-*/lib/clang/*/lib/*", "/usr/lib*/clang/*/lib/*"});
  for (const std::string& folder : folders) {
    if (const std::string path = last_match(fmt::format("{}/{}", folder, name)); !path.empty()) {
      return absolute_path(path);
    }
  }
  return {};
}

/// GCC names its runtime among a library's dependencies. Clang leaves it to the program, unless told otherwise.
std::string runtime_name(const BinaryFile& file, std::string_view gcc_name, std::string_view clang_name)
{
  for (const std::string& needed : file.needed_libraries) {
    if (needed.starts_with(fmt::format("lib{}.so", gcc_name)) ||
        needed.starts_with(fmt::format("libclang_rt.{}", clang_name))) {
      return needed;
    }
  }
  return fmt::format("libclang_rt.{}-{}.so", clang_name, processor::own.name);
}

void require_library(Runtime& runtime, const std::string& name, bool must_come_first)
{
  std::string path = find_library(name);
  // Newer releases of Clang have a folder for each processor instead of a suffix.
  if (const std::size_t dash = name.find('-'); path.empty() && dash != std::string::npos) {
    path = find_library(name.substr(0, dash) + ".so");
  }
  if (path.empty()) {
    runtime.missing = name;
  } else if (must_come_first) {
    runtime.preloads.push_back(path);
  }
}

/// A sanitizer looks for the functions that throw exceptions when it starts, before any plugin has brought them.
void preload_cxx_runtime(Runtime& runtime, const BinaryFile& file)
{
  for (const std::string& needed : file.needed_libraries) {
    if (needed.starts_with("libc++abi.so")) {
      runtime.preloads.push_back(needed);
      return;
    }
  }
  runtime.preloads.emplace_back("libstdc++.so.6");
}

} // namespace

Launch Runtime::launch() const
{
  Launch launch{emulator ? emulator->command
                         : std::vector{helper_path(tool == Tool::none ? "lv2check-runner" : "lv2check-tool-runner")}};
  if (tool == Tool::valgrind) {
    launch.command.insert(launch.command.begin(),
                          {find_program("valgrind"), "--quiet", "--xml=yes",
                           fmt::format("--xml-file={}.%p", tool_report_name), "--leak-check=no",
                           "--show-leak-kinds=none", "--vgdb=no", "--num-callers=24", "--fair-sched=try"});
    return launch;
  }
  // The runner handles signals and symbolises stacks itself.
  const std::string common =
    fmt::format("log_path={}:symbolize=0:stack_trace_format='#%n %o %m':handle_segv=0:handle_sigbus=0:"
                "handle_sigfpe=0:use_sigaltstack=0:allocator_may_return_null=1:halt_on_error=0",
                tool_report_name);
  if (tool != Tool::none || is_instrumented) {
    launch.environment = {
      "ASAN_OPTIONS=" + common +
        (has_short_stacks ? ":malloc_context_size=2:max_malloc_fill_size=65536"
                          : ":fast_unwind_on_malloc=0:malloc_context_size=12:max_malloc_fill_size=4194304") +
        ":detect_leaks=1:leak_check_at_exit=0:"
        "detect_odr_violation=0:print_legend=0:clear_shadow_mmap_threshold=1073741824",
      "LSAN_OPTIONS=use_stacks=0:use_registers=0", "UBSAN_OPTIONS=" + common + ":print_stacktrace=1",
      "TSAN_OPTIONS=" + common + ":die_after_fork=0:report_thread_leaks=0:report_signal_unsafe=0"};
  }
  if (emulator) {
    launch.environment.insert(launch.environment.end(), emulator->environment.begin(), emulator->environment.end());
  }
  if (tool == Tool::none) {
    // Each script sets the plugin up anew, and with small pages most of that time goes into page faults.
    launch.environment.emplace_back("GLIBC_TUNABLES=glibc.malloc.hugetlb=1");
  }
  if (has_display) {
    launch.environment.insert(launch.environment.end(), settings_for_uis.begin(), settings_for_uis.end());
    launch.environment.push_back(fmt::format("{}={}", x_server_variable, find_program("Xvfb")));
  }
  if (!preloads.empty()) {
    launch.environment.push_back("LD_PRELOAD=" + join(preloads, ":"));
  }
  return launch;
}

Runtime own_runtime(const BinaryFile& file, const std::string& sysroot)
{
  const Sanitizers& uses = file.sanitizers;
  Runtime runtime{.is_instrumented = uses.address || uses.thread || uses.undefined || uses.memory};
  if (file.needs_emulator()) {
    runtime.emulator = find_emulator(file, sysroot);
    return runtime;
  }
  if (uses.memory) {
    runtime.missing = "MemorySanitizer, which works only in a program that is wholly built with it";
  } else if (uses.address || uses.thread) {
    runtime.tool = uses.address ? Runtime::Tool::address_sanitizer : Runtime::Tool::thread_sanitizer;
    const std::string_view name = uses.address ? "asan" : "tsan";
    require_library(runtime, runtime_name(file, name, name), true);
    preload_cxx_runtime(runtime, file);
  }
  // Clang's other runtimes contain this one.
  if (const std::string name = runtime_name(file, "ubsan", "ubsan_standalone");
      uses.undefined && (name.starts_with("libubsan") || runtime.tool == Runtime::Tool::none)) {
    require_library(runtime, name, !name.starts_with("libubsan"));
  }
  return runtime;
}

Runtime stock_sanitizer_runtime(const BinaryFile& file)
{
  const Runtime own = own_runtime(file, "");
  Runtime runtime{.tool = Runtime::Tool::address_sanitizer, .is_instrumented = own.is_instrumented, .slowness = 4};
  require_library(runtime, own.preloads.empty() ? "libasan.so.?" : runtime_name(file, "asan", "asan"), true);
  runtime.missing = runtime.missing == "libasan.so.?" ? "libasan" : runtime.missing;
  preload_cxx_runtime(runtime, file);
  return runtime;
}

Runtime valgrind_runtime()
{
  return {
    .tool = Runtime::Tool::valgrind, .slowness = 30, .missing = find_program("valgrind").empty() ? "valgrind" : ""};
}

Runtime with_short_stacks(Runtime runtime)
{
  runtime.has_short_stacks = true;
  return runtime;
}

Runtime with_display(Runtime runtime)
{
  runtime.has_display = true;
  return runtime;
}

std::string obstacle_to_display()
{
  return find_program("Xvfb").empty() ? "Xvfb is not on PATH; install the package xvfb (Debian, Ubuntu), "
                                        "xorg-x11-server-Xvfb (Fedora) or xorg-server-xvfb (Arch)"
                                      : "";
}

} // namespace lv2check
