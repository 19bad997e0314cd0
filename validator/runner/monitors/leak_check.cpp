#include "validator/runner/monitors/leak_check.hpp"

#include "validator/runner/monitors/recorder.hpp"
#include "validator/runner/playing/library.hpp"

namespace lv2check::runner {

namespace {

const auto check_for_leaks = find_function<int (*)()>(RTLD_DEFAULT, "__lsan_do_recoverable_leak_check");
const auto begin_exemption = find_function<void (*)()>(RTLD_DEFAULT, "__lsan_disable");
const auto end_exemption = find_function<void (*)()>(RTLD_DEFAULT, "__lsan_enable");

} // namespace

bool check_leaks()
{
  if (check_for_leaks == nullptr) {
    return false;
  }
  const PluginCall call{Call::leak_check};
  const bool has_leaks = check_for_leaks() != 0;
  record(seen::LeakCheck{has_leaks ? 1U : 0U});
  return has_leaks;
}

LeakExemption::LeakExemption()
{
  if (begin_exemption != nullptr) {
    begin_exemption();
  }
}

LeakExemption::~LeakExemption()
{
  if (end_exemption != nullptr) {
    end_exemption();
  }
}

} // namespace lv2check::runner
