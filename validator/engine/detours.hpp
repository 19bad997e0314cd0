#pragma once

#include "validator/findings/findings.hpp"
#include "validator/model/plugin.hpp"
#include "validator/protocol/script.hpp"

#include <string>
#include <vector>

namespace lv2check {

/// Steers scripts around the inputs that are known to end the process, so that the faults behind those can show.
class Detours {
public:
  /// Each detour that is taken is listed among the skips of `findings`.
  Detours(const Plugin& plugin, Findings& findings) : plugin_{plugin}, findings_{findings} {}

  /// For a fault that ends the process, and its reproducer.
  void add(const Draft& fault, const Script& script);

  /// Leaves out the very inputs of the known faults. Returns whether there were any.
  bool avoid(Script& script);

  /// For a script that has met a known fault all the same: leaves out all that is like that fault's input.
  bool avoid_widely(const Draft& fault, Script& script);

private:
  struct Detour {
    const Rule* rule;
    std::string cause;
    std::vector<Step> inputs; ///< The fault needs them all, so doing without the last is enough.
  };

  void list(const Step& input);

  const Plugin& plugin_;
  Findings& findings_;
  std::vector<Detour> detours_;
};

} // namespace lv2check
