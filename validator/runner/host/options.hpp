#pragma once

#include "validator/protocol/script.hpp"
#include "validator/runner/host/urid_map.hpp"

#include <lv2/options/options.h>

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

namespace lv2check::runner {

/// An array of options and the values that it points to, which a plugin must leave alone.
class OptionList {
public:
  explicit OptionList(UridMap& urids) : urids_{urids} {}

  void add(const char* key, std::uint32_t value);
  void add(const char* key, float value);
  LV2_Options_Option* get() { return options_.data(); }

  /// Notices a change.
  void inspect() const;

private:
  void add(const char* key, const char* type, std::uint32_t bits);
  std::string bytes() const;

  UridMap& urids_;
  std::deque<std::uint32_t> values_;
  std::vector<LV2_Options_Option> options_{LV2_Options_Option{}};
  std::string bytes_given_;
};

/// The calls of one instance's opts:interface.
struct OptionCalls {
  const LV2_Options_Interface* interface;
  LV2_Handle instance;
  UridMap& urids;

  /// Asks for each option that hosts know, and for one that nobody does.
  void get_each() const;

  /// These return whether the plugin accepts.
  bool set(OptionList& options) const;
  bool set_port_type(std::uint32_t port, BufferType type) const;

  BufferType port_type(std::uint32_t port) const;
};

} // namespace lv2check::runner
