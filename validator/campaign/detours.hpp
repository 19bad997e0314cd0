#pragma once

#include "validator/campaign/known_faults.hpp"

#include <vector>

namespace lv2check {

/// Steers scripts around the inputs that are known to end the process, so that the faults behind those can show.
class Detours {
public:
  /// Each detour that is taken is listed among the skips of `findings`.
  Detours(const Plugin& plugin, Findings& findings) : plugin_{plugin}, findings_{findings} {}

  /// For a steady fault that ends the process. It has to outlive this.
  void add(const KnownFault& fault);

  /// Leaves out the very inputs of the known faults, unless the script could show one at a more ordinary rate.
  void avoid(Script& script);

  /// For a script that has met a fault all the same: leaves out its input, or else all that is like that.
  /// Returns whether there was any.
  bool go_round(const KnownFault& fault, Script& script);

private:
  bool leave_out(const Step& input, bool (*matches)(const Step&, const Step&), Script& script);

  const Plugin& plugin_;
  Findings& findings_;
  std::vector<const KnownFault*> faults_;
};

} // namespace lv2check
