#pragma once

#include "validator/model/binary_file.hpp"
#include "validator/process/contained_process.hpp"
#include "validator/process/emulator.hpp"

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace lv2check {

/// What a runner is started under.
struct Runtime {
  enum class Tool { none, address_sanitizer, thread_sanitizer, valgrind };

  Tool tool = Tool::none;
  std::vector<std::string> preloads{};
  bool is_instrumented = false; ///< The plugin itself was built with a sanitizer.
  double slowness = 1;          ///< By how much the limits on time are stretched.
  std::string missing{};        ///< If not empty, what would have to be installed for this to work.
  bool has_display = false;
  bool has_short_stacks = false;
  std::optional<Emulator> emulator{};

  bool runs_at_full_speed() const { return tool == Tool::none && !is_instrumented && !emulator; }

  /// The command and environment, without a bundle or journal.
  Launch launch() const;
};

/// What a library needs in order to load at all: nothing, an emulator, or the sanitizers that it was built with.
Runtime own_runtime(const BinaryFile& file, const std::string& sysroot);

/// AddressSanitizer around a library that was not built with it.
Runtime stock_sanitizer_runtime(const BinaryFile& file);

Runtime valgrind_runtime();

/// The same runtime, with a fresh X display of its own for each job.
Runtime with_display(Runtime runtime);

/// The same runtime, but without the slow unwinding that tells where each block was allocated, and with less junk in
/// large ones.
Runtime with_short_stacks(Runtime runtime);

/// What has to be installed for that, or "".
std::string obstacle_to_display();

/// They keep toolkits on that display and away from the desktop's services, and have Mesa draw on the calling thread.
/// Optimising its shaders would take longer than all that they draw.
inline constexpr auto settings_for_uis = std::to_array<const char*>(
  {"QT_QPA_PLATFORM=xcb", "GDK_BACKEND=x11", "DBUS_SESSION_BUS_ADDRESS=disabled:", "NO_AT_BRIDGE=1",
   "GIO_USE_VFS=local", "GSETTINGS_BACKEND=memory", "LIBGL_ALWAYS_SOFTWARE=1", "LP_NUM_THREADS=0",
   "GALLIVM_PERF=nopt"});

} // namespace lv2check
