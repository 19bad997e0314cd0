#include "validator/runner/monitors/tool_reports.hpp"

#include "validator/base/file_descriptor.hpp"
#include "validator/protocol/job.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <fcntl.h>
#include <link.h>

#include <algorithm>
#include <string>

namespace lv2check::runner {

namespace {

bool is_watching_modules = false;

} // namespace

void watch_module_bases()
{
  is_watching_modules = true;
}

void record_new_module_bases()
{
  static unsigned long long modules_recorded = 0;
  if (!is_watching_modules) {
    return;
  }
  unsigned long long modules_loaded = modules_recorded;
  dl_iterate_phdr(
    [](dl_phdr_info* module, std::size_t /*size*/, void* count) {
      if (module->dlpi_adds == modules_recorded) {
        return 1;
      }
      *static_cast<unsigned long long*>(count) = module->dlpi_adds;
      record(seen::ModuleBase{module->dlpi_addr});
      return 0;
    },
    &modules_loaded);
  modules_recorded = modules_loaded;
}

void collect_tool_report(pid_t player)
{
  constexpr off_t size_limit = 8U << 20U;
  const std::string path = std::string{tool_report_name} + "." + std::to_string(player);
  const FileDescriptor file{open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)};
  if (!file) {
    return;
  }
  std::string text(static_cast<std::size_t>(std::clamp<off_t>(lseek(file.get(), 0, SEEK_END), 0, size_limit)), '\0');
  if (pread(file.get(), text.data(), text.size(), 0) > 0) {
    record(seen::ToolReport{}, text);
  }
  unlink(path.c_str());
}

} // namespace lv2check::runner
