#pragma once

#include "validator/model/bundle.hpp"
#include "validator/process/runtime.hpp"
#include "validator/process/watchdog.hpp"
#include "validator/protocol/watch.hpp"

#include <string>

namespace lv2check {

/// What the runners for one library can be started under.
class Runtimes {
public:
  Runtimes(const Bundle& bundle, const Plugin& plugin, const Limits& limits);

  /// What the library needs in order to load at all.
  const Runtime& own() const { return own_; }
  const Runtime& for_watch(const Watch& watch) const;

  /// Why a script cannot be watched in this way here, or "".
  std::string obstacle(const Watch& watch) const;

private:
  Runtime own_;
  Runtime sanitizer_;
  Runtime brief_sanitizer_;
  Runtime valgrind_;
  Runtime graphical_;
};

} // namespace lv2check
