#include "validator/runner/host/options.hpp"

#include "validator/protocol/job.hpp"
#include "validator/runner/monitors/anomalies.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <lv2/atom/atom.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/morph/morph.h>
#include <lv2/parameters/parameters.h>

#include <array>
#include <bit>

namespace lv2check::runner {
namespace {

constexpr std::array<std::pair<BufferType, const char*>, 3> morph_classes{{{BufferType::audio, LV2_CORE__AudioPort},
                                                                           {BufferType::control, LV2_CORE__ControlPort},
                                                                           {BufferType::cv, LV2_CORE__CVPort}}};

bool is_success(std::uint32_t status)
{
  constexpr std::uint32_t known_bits =
    LV2_OPTIONS_ERR_UNKNOWN | LV2_OPTIONS_ERR_BAD_SUBJECT | LV2_OPTIONS_ERR_BAD_KEY | LV2_OPTIONS_ERR_BAD_VALUE;
  if ((status & ~known_bits) != 0) {
    notice(Anomaly::options_status);
  }
  return status == LV2_OPTIONS_SUCCESS;
}

/// The value is null unless the plugin gives one.
LV2_Options_Option ask(const OptionCalls& calls, LV2_Options_Context context, std::uint32_t subject, const char* key)
{
  if (calls.interface == nullptr || calls.interface->get == nullptr) {
    return {};
  }
  std::array<LV2_Options_Option, 2> query{{{context, subject, calls.urids.map(key), 0, 0, nullptr}, {}}};
  const PluginCall call{Call::get_options};
  if (!is_success(calls.interface->get(calls.instance, query.data()))) {
    return {};
  }
  if (query[0].value == nullptr || query[0].size == 0 || calls.urids.unmap(query[0].type) == nullptr) {
    notice(Anomaly::options_unfilled, key);
    return {};
  }
  return query[0];
}

bool tell(const OptionCalls& calls, const LV2_Options_Option* options)
{
  if (calls.interface == nullptr || calls.interface->set == nullptr) {
    return false;
  }
  const PluginCall call{Call::set_options};
  return is_success(calls.interface->set(calls.instance, options));
}

} // namespace

void OptionList::add(const char* key, std::uint32_t value)
{
  add(key, LV2_ATOM__Int, value);
}

void OptionList::add(const char* key, float value)
{
  add(key, LV2_ATOM__Float, std::bit_cast<std::uint32_t>(value));
}

void OptionList::add(const char* key, const char* type, std::uint32_t bits)
{
  options_.back() = {LV2_OPTIONS_INSTANCE,       0, urids_.map(key), sizeof bits, urids_.map(type),
                     &values_.emplace_back(bits)};
  options_.emplace_back();
  bytes_given_ = bytes();
}

/// Field by field, since an option has padding.
std::string OptionList::bytes() const
{
  std::string all;
  const auto append = [&](const auto&... fields) {
    (all.append(reinterpret_cast<const char*>(&fields), sizeof fields), ...);
  };
  for (const LV2_Options_Option& option : options_) {
    append(option.context, option.subject, option.key, option.size, option.type, option.value);
  }
  for (const std::uint32_t value : values_) {
    append(value);
  }
  return all;
}

void OptionList::inspect() const
{
  if (bytes() != bytes_given_) {
    notice(Anomaly::options_changed);
  }
}

void OptionCalls::get_each() const
{
  for (const char* key : {LV2_PARAMETERS__sampleRate, LV2_BUF_SIZE__minBlockLength, LV2_BUF_SIZE__maxBlockLength,
                          LV2_BUF_SIZE__nominalBlockLength, LV2_BUF_SIZE__sequenceSize, unknown_extension}) {
    ask(*this, LV2_OPTIONS_INSTANCE, 0, key);
  }
}

bool OptionCalls::set(OptionList& options) const
{
  const bool is_accepted = tell(*this, options.get());
  options.inspect();
  return is_accepted;
}

bool OptionCalls::set_port_type(std::uint32_t port, BufferType type) const
{
  LV2_URID value = 0;
  for (const auto& [known_type, uri] : morph_classes) {
    value = known_type == type ? urids.map(uri) : value;
  }
  const std::array<LV2_Options_Option, 2> options{
    {{LV2_OPTIONS_PORT, port, urids.map(LV2_MORPH__currentType), sizeof value, urids.map(LV2_ATOM__URID), &value}, {}}};
  return tell(*this, options.data());
}

BufferType OptionCalls::port_type(std::uint32_t port) const
{
  const LV2_Options_Option answer = ask(*this, LV2_OPTIONS_PORT, port, LV2_MORPH__currentType);
  for (const auto& [type, uri] : morph_classes) {
    if (answer.size == sizeof(LV2_URID) && *static_cast<const LV2_URID*>(answer.value) == urids.map(uri)) {
      return type;
    }
  }
  return BufferType::none;
}

} // namespace lv2check::runner
