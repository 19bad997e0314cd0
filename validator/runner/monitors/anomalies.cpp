#include "validator/runner/monitors/anomalies.hpp"

#include "validator/runner/monitors/recorder.hpp"

#include <array>
#include <atomic>
#include <functional>

namespace lv2check::runner {
namespace {

/// No lock guards this, since ThreadSanitizer would take one for the plugin's own, and miss its races.
std::array<std::atomic<std::uint64_t>, 256> noticed{};

bool is_first_time(std::uint64_t identity)
{
  for (std::atomic<std::uint64_t>& slot : noticed) {
    if (std::uint64_t known = 0; slot.compare_exchange_strong(known, identity) || known == identity) {
      return known == 0;
    }
  }
  return false;
}

} // namespace

void notice(Anomaly anomaly, std::string_view detail, std::uint32_t port)
{
  const HostWork host_work;
  // Each function that gets a wrong handle is a slip of its own.
  const std::uint64_t variant = anomaly == Anomaly::wrong_handle ? std::hash<std::string_view>{}(detail) : port;
  if (is_first_time((variant << 8U) + static_cast<std::uint64_t>(anomaly) + 1)) {
    Backtrace backtrace;
    if (current_call() != Call::none || is_plugins_thread()) {
      backtrace.capture();
    }
    record(seen::Anomalous{anomaly, port}, detail.substr(0, 300), backtrace);
  }
}

} // namespace lv2check::runner
