#pragma once

#include <lv2/worker/worker.h>

#include <cstdint>
#include <deque>
#include <mutex>
#include <vector>

namespace lv2check::runner {

/// Does a plugin's work between its audio calls, on the same thread, so that every run of a script is alike.
class Worker {
public:
  Worker();

  LV2_Worker_Schedule* schedule_feature() { return &schedule_; }
  void attach(const LV2_Worker_Interface* interface, LV2_Handle instance);

  /// Does the pending work. Responses wait for the end of a run.
  void do_work();

  /// Does the pending work, delivers the responses and calls end_run.
  void finish_run();

  bool has_responses() { return !responses_.is_empty(); }

private:
  struct Message {
    std::uint32_t size = 0;
    std::vector<std::uint64_t> words; ///< Aligned for the atoms and pointers that plugins cast messages to.
  };

  /// Guarded, since some plugins schedule or respond from threads of their own.
  class Queue {
  public:
    LV2_Worker_Status push(std::uint32_t size, const void* data);
    std::deque<Message> take_all();
    bool is_empty();

  private:
    std::mutex mutex_;
    std::deque<Message> messages_;
  };

  Queue requests_;
  Queue responses_;
  LV2_Worker_Schedule schedule_;
  const LV2_Worker_Interface* interface_ = nullptr;
  LV2_Handle instance_ = nullptr;
};

} // namespace lv2check::runner
