#include "validator/script/host/concessions.hpp"

#include "validator/base/containers.hpp"
#include "validator/base/text.hpp"
#include "validator/model/uris.hpp"
#include "validator/script/host/hosting.hpp"
#include "validator/script/legality/legality.hpp"

#include <fmt/format.h>

#include <array>

namespace lv2check {

std::vector<Concession> concessions(const Plugin& plugin)
{
  constexpr std::array rates{44100U, 96000U, 88200U, 192000U, 32000U, 22050U, 16000U, 8000U};
  constexpr std::array lengths{512U, 1024U, 128U, 64U, 2048U, 4096U, 8192U, 32U, 16U};

  std::vector<Concession> all;
  all.reserve((rates.size() + 1) * (lengths.size() + 1));
  for (const std::uint32_t rate : rates) {
    all.push_back({.sample_rate = rate});
  }
  for (const std::uint32_t length : lengths) {
    all.push_back({.block_length = length});
  }
  Concession every_feature;
  for (const std::string& feature : offerable_features()) {
    if (!contains(usual_features(plugin), feature)) {
      all.push_back({.features = {feature}});
      every_feature.features.push_back(feature);
    }
  }
  for (const std::uint32_t rate : rates) {
    for (const std::uint32_t length : lengths) {
      all.push_back({rate, length});
    }
  }
  all.push_back(every_feature);
  return all;
}

Script with_concession(Script script, const Concession& concession)
{
  HostSetup& host = script.host;
  if (host.sample_rate == HostSetup{}.sample_rate) {
    host.sample_rate = concession.sample_rate.value_or(host.sample_rate);
  }
  for (const std::string& feature : concession.features) {
    if (!contains(host.features, feature)) {
      host.features.push_back(feature);
    }
  }
  return with_block_limit(script, concession.block_length.value_or(host.max_block));
}

std::string describe(const Concession& concession)
{
  std::vector<std::string> parts;
  if (concession.sample_rate) {
    parts.push_back(fmt::format("{} Hz", *concession.sample_rate));
  }
  if (concession.block_length) {
    parts.push_back(fmt::format("blocks of up to {} frames", *concession.block_length));
  }
  for (const std::string& feature : concession.features) {
    parts.push_back(short_uri(feature));
  }
  return join(parts, " and ");
}

} // namespace lv2check
