#pragma once

#include "validator/runner/playing/instance.hpp"
#include "validator/runner/ui/toolkit.hpp"
#include "validator/runner/ui/ui_frame.hpp"

#include <lv2/data-access/data-access.h>
#include <lv2/ui/ui.h>

#include <cstdint>
#include <optional>

namespace lv2check::runner {

/// One instance of a UI, and the traffic between it and the plugin.
class UiInstance {
public:
  /// `plugin` is null for a UI that is opened with no instance in the process.
  UiInstance(const Job& job, const step::OpenUi& step, Host& host, const LV2_Descriptor& descriptor, Instance* plugin);

  /// Returns false if the UI cannot be loaded, or refuses.
  bool open();

  /// Tells the UI what a port holds now, if it wants to know.
  void notify(std::uint32_t port);
  void notify_of_outputs();

  void idle();
  /// Whether it gets on only as it is idled, and so answers an event in the next call.
  bool is_idled() const { return idle_ != nullptr || toolkit_; }
  /// Tells it of a size that the host has chosen, if it wants to know.
  void tell_size(const Area& size);
  /// What it writes from now on may be what a person wanted.
  void note_gesture() { is_asked_ = true; }
  /// Shows its window in the frame, if that exists by now.
  void embed() const;
  /// For when it has had the time to show its window.
  void inspect_widget() const;

  /// Its frame stays until `remove_frame`.
  void close();
  const UiFrame& frame() const { return *frame_; }
  void remove_frame() { frame_.reset(); }

private:
  void add_features();
  const LV2UI_Descriptor* load() const;
  void instantiate();
  void send(std::uint32_t port, LV2_URID protocol, std::string_view bytes);
  static void take_write(void* controller, std::uint32_t port, std::uint32_t size, LV2_URID protocol,
                         const void* buffer);
  void write(std::uint32_t port, std::uint32_t size, LV2_URID protocol, const void* buffer);
  void write_control(std::uint32_t port, float value);
  void write_event(std::uint32_t port, Event event);
  std::uint32_t port_index(std::string_view symbol) const;

  const Job& job_;
  const UiSpec& spec_;
  Host& host_;
  Instance* plugin_;
  std::string bundle_path_;
  bool omits_optional_;
  std::optional<UiFrame> frame_{std::in_place};
  std::optional<ToolkitWindow> toolkit_;
  std::vector<float> told_; ///< By port.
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
  const LV2UI_Resize* own_resize_ = nullptr;
  LV2UI_Handle handle_ = nullptr;
  LV2UI_Widget widget_ = nullptr;
  bool is_asked_ = false;
  bool is_closed_ = false;
};

} // namespace lv2check::runner
