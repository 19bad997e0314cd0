#pragma once

#include "validator/base/file_descriptor.hpp"

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

namespace lv2check {

struct Launch {
  std::vector<std::string> command;       ///< Starts with an absolute path.
  std::vector<std::string> environment{}; ///< NAME=VALUE, beyond the few that every program gets.
  std::string bundle{};                   ///< The folder that the program is to read.
  bool is_sandboxed = true;
  int journal = -1;
};

/// A program under a keeper. Once this is destroyed, its processes and its scratch folder are gone.
class ContainedProcess {
public:
  explicit ContainedProcess(const Launch& launch);
  ContainedProcess(const ContainedProcess&) = delete;
  ContainedProcess& operator=(const ContainedProcess&) = delete;
  ~ContainedProcess();

  /// Queues bytes for the channel, which `exchange` sends.
  void send(std::string_view bytes) { unsent_ += bytes; }

  /// Moves bytes both ways until something arrives on the channel or the time is up. Returns false once it is closed.
  bool exchange(std::chrono::milliseconds time_limit);

  /// What has arrived on the channel. The caller erases what it has used.
  std::string& received() { return received_; }

  /// The end of what was printed since the last call.
  std::string take_output();

private:
  bool read_output();
  bool read_channel();

  FileDescriptor channel_;
  FileDescriptor output_;
  FileDescriptor lifeline_;
  pid_t keeper_ = 0;
  std::string unsent_;
  std::string received_;
  std::string output_tail_;
};

} // namespace lv2check
