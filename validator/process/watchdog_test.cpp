#include "validator/process/watchdog.hpp"

#include <gtest/gtest.h>

#include <chrono>
#include <thread>

namespace lv2check {
namespace {

bool outlasts_a_short_timeout(Call call, const TimeoutShares& timeouts)
{
  Watchdog watchdog{{.call_seconds = 1000}, timeouts};
  watchdog.check(1, call);
  std::this_thread::sleep_for(std::chrono::milliseconds{60});
  return !watchdog.check(1, call);
}

TEST(Watchdog, AShorterTimeoutForOtherCallsLeavesInstantiateItsTime)
{
  EXPECT_FALSE(outlasts_a_short_timeout(Call::run, {.calls = 0}));
  EXPECT_TRUE(outlasts_a_short_timeout(Call::instantiate, {.calls = 0}));
  EXPECT_FALSE(outlasts_a_short_timeout(Call::instantiate, {.calls = 0, .set_up = 0}));
}

} // namespace
} // namespace lv2check
