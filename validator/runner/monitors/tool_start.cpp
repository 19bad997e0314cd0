// Preloaded, Clang's ThreadSanitizer is started only after the C++ library that it needs, and crashes in that library's
// set-up. So the runner for tools starts it before any library, as a program that is built with it would.

extern "C" [[gnu::weak]] void __tsan_init();

namespace {

void start_thread_sanitizer()
{
  if (__tsan_init != nullptr) {
    __tsan_init();
  }
}

[[gnu::used, gnu::section(".preinit_array")]] void (*const early_start)() = start_thread_sanitizer;

} // namespace
