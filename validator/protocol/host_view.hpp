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
};

struct HostPlugin {
  std::string uri;
  bool has_name = false;
  std::string binary{}; ///< Once every link is followed.
  std::vector<HostPort> ports{};
  std::vector<std::string> features{};
  std::vector<std::string> presets{};
  std::vector<std::string> uis{};
};

/// What lilv, and so most hosts, make of a bundle.
struct HostView {
  std::vector<HostPlugin> plugins{};
};

struct ViewRequest {
  std::string bundle_uri;
  std::vector<std::string> plugin_uris{}; ///< Those whose data is to be loaded.
};

/// The probe's first byte, which tells a crash in lilv from a probe that never started.
constexpr char probe_greeting = '!';

} // namespace lv2check
