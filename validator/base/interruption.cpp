#include "validator/base/interruption.hpp"

#include <atomic>
#include <csignal>
#include <initializer_list>

namespace lv2check {
namespace {

std::atomic<int> interrupting_signal{0};

} // namespace

void defer_interruptions()
{
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    sigaction(number, nullptr, &action);
    // Under nohup, for one, the caller has decided already.
    if (action.sa_handler != SIG_IGN) {
      action.sa_handler = [](int signal) { interrupting_signal = signal; };
      // A second Ctrl-C ends the program at once, and the keepers clean up by themselves.
      action.sa_flags = static_cast<int>(SA_RESTART | SA_RESETHAND);
      sigaction(number, &action, nullptr);
    }
  }
}

void throw_if_interrupted()
{
  if (interrupting_signal != 0) {
    throw Interrupted{};
  }
}

void end_if_interrupted()
{
  if (interrupting_signal != 0) {
    std::raise(interrupting_signal);
  }
}

} // namespace lv2check
