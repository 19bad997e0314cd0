#include "validator/runner/tool_reports.hpp"

#include "validator/base/file_descriptor.hpp"
#include "validator/protocol/job.hpp"
#include "validator/runner/recorder.hpp"

#include <fcntl.h>
#include <link.h>

#include <algorithm>
#include <string>

namespace lv2check::runner {

void record_module_bases()
{
  dl_iterate_phdr(
    [](dl_phdr_info* module, std::size_t /*size*/, void* /*data*/) {
      record(seen::ModuleBase{module->dlpi_addr});
      return 0;
    },
    nullptr);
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
