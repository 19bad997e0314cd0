// A thread that meets a breakpoint or a closed page with that signal blocked is killed, along with its process. So
// these signals are never blocked. No plugin can tell: they come only of what the thread itself does, and a real
// fault would kill it in any case.

#include "validator/runner/monitors/originals.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <csignal>

namespace lv2check::runner {
namespace {

sigset_t without_faults(sigset_t mask)
{
  for (const int number : {SIGSEGV, SIGBUS, SIGTRAP, SIGSYS}) {
    sigdelset(&mask, number);
  }
  return mask;
}

template<class Pointer>
Word as_word(Pointer* pointer)
{
  return reinterpret_cast<Word>(pointer);
}

int change_mask(Original original, int how, const sigset_t* mask, sigset_t* old_mask)
{
  const sigset_t allowed = mask != nullptr ? without_faults(*mask) : sigset_t{};
  const auto call = [&] {
    return static_cast<int>(
      original(static_cast<Word>(how), as_word(mask != nullptr ? &allowed : nullptr), as_word(old_mask), 0, 0, 0));
  };
  if (is_audio_call(current_call())) {
    return call();
  }
  // Trapped, it would end the trapping for the rest of the call.
  const HostWork host_work;
  return call();
}

} // namespace

FIND_ORIGINAL(pthread_sigmask)
int intercept_pthread_sigmask(int, const sigset_t*, sigset_t*) asm("pthread_sigmask");
int intercept_pthread_sigmask(int how, const sigset_t* mask, sigset_t* old_mask)
{
  return change_mask(ORIGINAL(pthread_sigmask), how, mask, old_mask);
}

FIND_ORIGINAL(sigprocmask)
int intercept_sigprocmask(int, const sigset_t*, sigset_t*) asm("sigprocmask");
int intercept_sigprocmask(int how, const sigset_t* mask, sigset_t* old_mask)
{
  return change_mask(ORIGINAL(sigprocmask), how, mask, old_mask);
}

FIND_ORIGINAL(pthread_attr_setsigmask_np)
int intercept_attr_setsigmask(void*, const sigset_t*) asm("pthread_attr_setsigmask_np");
int intercept_attr_setsigmask(void* attributes, const sigset_t* mask)
{
  const sigset_t allowed = mask != nullptr ? without_faults(*mask) : sigset_t{};
  return static_cast<int>(ORIGINAL(pthread_attr_setsigmask_np)(
    as_word(attributes), as_word(mask != nullptr ? &allowed : nullptr), 0, 0, 0, 0));
}

// A handler's mask is in force while it runs, and its code has breakpoints too.
FIND_ORIGINAL(sigaction)
int intercept_sigaction(int, const struct sigaction*, struct sigaction*) asm("sigaction");
int intercept_sigaction(int number, const struct sigaction* action, struct sigaction* old_action)
{
  struct sigaction allowed {};
  if (action != nullptr) {
    allowed = *action;
    allowed.sa_mask = without_faults(action->sa_mask);
  }
  return static_cast<int>(ORIGINAL(sigaction)(
    static_cast<Word>(number), as_word(action != nullptr ? &allowed : nullptr), as_word(old_action), 0, 0, 0));
}

} // namespace lv2check::runner
