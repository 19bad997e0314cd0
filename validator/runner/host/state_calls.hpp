#pragma once

#include "validator/runner/host/host.hpp"
#include "validator/runner/host/temporary_buffer.hpp"
#include "validator/runner/host/worker.hpp"

#include <cstdint>
#include <functional>
#include <map>
#include <optional>

// One object for each call of save() or restore(). It outlives the call, to notice what is used too late.
namespace lv2check::runner {

struct Snapshot {
  State state{};
  std::string folder{}; ///< Empty for a state that comes from the data.
  std::vector<float> controls{};
  bool is_moved = false;
  bool has_state = true; ///< False if save() failed.
};

/// What both calls get: the path features, and a callback.
class StateCall {
public:
  /// Runs inside the first callback, which is where another thread can be let in.
  void on_first_callback(std::function<void()> action) { first_callback_ = std::move(action); }

protected:
  StateCall(Host& host, const std::string& mapped, const std::string& made);

  /// Returns false if the call is over.
  bool enter_callback(const char* function);
  void end(LV2_State_Status status);

  Host& host_;
  PathFeatures paths_;
  FeatureList features_;

private:
  std::function<void()> first_callback_;
  std::atomic<bool> is_over_{false};
};

class Saving : public StateCall {
public:
  explicit Saving(Host& host) : Saving{host, host.files().new_folder()} {}

  Snapshot call(const LV2_State_Interface& interface, LV2_Handle instance);

private:
  Saving(Host& host, const std::string& folder) : StateCall{host, folder, folder}, saved_{{}, folder} {}

  LV2_State_Status store(std::uint32_t key, const void* value, std::size_t size, std::uint32_t type,
                         std::uint32_t flags);
  void inspect_paths(const char* key, std::string_view value, bool is_path, std::uint32_t flags);

  Snapshot saved_;
};

class Restoring : public StateCall {
public:
  /// Moves the snapshot's folder first, as when a session is opened somewhere else. `worker` may be null.
  Restoring(Host& host, Snapshot& snapshot, Worker* worker);

  void call(const LV2_State_Interface& interface, LV2_Handle instance);

private:
  struct Value {
    std::uint32_t key;
    std::uint32_t type;
    std::size_t offset;
    std::size_t size;
  };

  const void* retrieve(std::uint32_t key, std::size_t* size, std::uint32_t* type, std::uint32_t* flags);

  std::vector<Value> values_;
  std::optional<TemporaryBuffer> buffer_;
  std::optional<Worker::Scheduler> scheduler_;
  std::map<std::string, std::uint32_t> keys_of_paths_; ///< The abstract paths that have been retrieved.
};

} // namespace lv2check::runner
