#include "validator/runner/worker.hpp"

#include "validator/runner/recorder.hpp"

#include <cstring>
#include <utility>

namespace lv2check::runner {
namespace {

/// A response may schedule more work. A chain longer than this goes on after the next run.
constexpr int rounds_per_run = 8;
constexpr std::size_t queue_length_limit = 4096;
constexpr std::uint32_t message_size_limit = 1U << 20U;

} // namespace

LV2_Worker_Status Worker::Queue::push(std::uint32_t size, const void* data)
{
  const HostWork host_work;
  const std::lock_guard lock{mutex_};
  if (messages_.size() == queue_length_limit || size > message_size_limit) {
    return LV2_WORKER_ERR_NO_SPACE;
  }
  Message& message = messages_.emplace_back(Message{size, {}});
  if (data != nullptr) {
    message.words.resize(size / sizeof(std::uint64_t) + 1);
    std::memcpy(message.words.data(), data, size);
  }
  return LV2_WORKER_SUCCESS;
}

std::deque<Worker::Message> Worker::Queue::take_all()
{
  const std::lock_guard lock{mutex_};
  return std::exchange(messages_, {});
}

bool Worker::Queue::is_empty()
{
  const std::lock_guard lock{mutex_};
  return messages_.empty();
}

Worker::Worker()
  : schedule_{&requests_, [](void* queue, std::uint32_t size, const void* data) {
                return static_cast<Queue*>(queue)->push(size, data);
              }}
{}

void Worker::attach(const LV2_Worker_Interface* interface, LV2_Handle instance)
{
  interface_ = interface;
  instance_ = instance;
}

void Worker::do_work()
{
  if (interface_ == nullptr || interface_->work == nullptr || requests_.is_empty()) {
    return;
  }
  const auto respond = [](void* queue, std::uint32_t size, const void* data) {
    return static_cast<Queue*>(queue)->push(size, data);
  };
  for (const Message& request : requests_.take_all()) {
    const PluginCall call{Call::work};
    interface_->work(instance_, respond, &responses_, request.size, request.words.data());
  }
}

void Worker::finish_run()
{
  if (interface_ == nullptr) {
    return;
  }
  for (int round = 0; round < rounds_per_run; ++round) {
    do_work();
    if (interface_->work_response == nullptr || responses_.is_empty()) {
      break;
    }
    for (const Message& response : responses_.take_all()) {
      const PluginCall call{Call::work_response};
      interface_->work_response(instance_, response.size, response.words.data());
    }
  }
  if (interface_->end_run != nullptr) {
    const PluginCall call{Call::end_run};
    interface_->end_run(instance_);
  }
}

} // namespace lv2check::runner
