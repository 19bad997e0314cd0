#pragma once

#include "validator/runner/host/x_display.hpp"
#include "validator/runner/playing/instance.hpp"

#include <lv2/data-access/data-access.h>
#include <lv2/ui/ui.h>

#include <cstdint>
#include <optional>

namespace lv2check::runner {

/// One instance of an X11 UI, and the traffic between it and the plugin.
class UiInstance {
public:
  /// `plugin` is null for a UI that is opened with no instance in the process.
  UiInstance(const Job& job, const step::OpenUi& step, Host& host, const LV2_Descriptor& descriptor, Instance* plugin);

  /// Returns false if the UI cannot be loaded, or refuses.
  bool open();

  /// Tells the UI what a port holds now, if it wants to know.
  void notify(std::uint32_t port);
  void notify_of_outputs();

  void idle(unsigned rounds);
  void close();

private:
  void add_features(const step::OpenUi& step);
  const LV2UI_Descriptor* load() const;
  void send(std::uint32_t port, LV2_URID protocol, std::string_view bytes);
  void write(std::uint32_t port, std::uint32_t size, LV2_URID protocol, const void* buffer);
  std::uint32_t port_index(std::string_view symbol) const;

  const Job& job_;
  const UiSpec& spec_;
  Host& host_;
  Instance* plugin_;
  std::string bundle_path_;
  std::optional<ParentWindow> parent_{std::in_place};
  void* controller_;
  OptionList options_;
  LV2_Extension_Data_Feature data_access_;
  LV2UI_Port_Map port_map_{};
  LV2UI_Resize resize_{};
  LV2UI_Touch touch_{};
  LV2UI_Request_Value request_value_{};
  FeatureList features_;
  const LV2UI_Descriptor* descriptor_ = nullptr;
  const LV2UI_Idle_Interface* idle_ = nullptr;
  LV2UI_Handle handle_ = nullptr;
  LV2UI_Widget widget_ = nullptr;
  unsigned idle_rounds_ = 0;
};

} // namespace lv2check::runner
