#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace lv2check {

struct HostPort {
  std::string symbol;
  float default_value = 0; ///< Each of these three is NaN where lilv finds no number.
  float minimum = 0;
  float maximum = 0;

  static void fields(auto& self, auto& visit) { visit(self.symbol, self.default_value, self.minimum, self.maximum); }
};

struct HostPlugin {
  std::string uri;
  bool has_name = false;
  std::string binary{};
  std::vector<HostPort> ports{};
  std::vector<std::string> features{};
  std::vector<std::string> presets{};
  std::vector<std::string> uis{};

  static void fields(auto& self, auto& visit)
  {
    visit(self.uri, self.has_name, self.binary, self.ports, self.features, self.presets, self.uis);
  }
};

/// What lilv, and so most hosts, make of a bundle.
struct HostView {
  std::vector<HostPlugin> plugins{};

  static void fields(auto& self, auto& visit) { visit(self.plugins); }
};

struct ViewRequest {
  std::string bundle_uri;
  std::vector<std::string> plugin_uris{}; ///< Those whose data is to be loaded.

  static void fields(auto& self, auto& visit) { visit(self.bundle_uri, self.plugin_uris); }
};

/// The probe's first byte, which tells a crash in lilv from a probe that never started.
constexpr char probe_greeting = '!';

} // namespace lv2check
