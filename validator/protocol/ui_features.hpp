#pragma once

#include "validator/protocol/old_extensions.hpp"

#include <lv2/atom/atom.h>
#include <lv2/data-access/data-access.h>
#include <lv2/instance-access/instance-access.h>
#include <lv2/log/log.h>
#include <lv2/options/options.h>
#include <lv2/parameters/parameters.h>
#include <lv2/ui/ui.h>
#include <lv2/urid/urid.h>

#include <array>
#include <string_view>

namespace lv2check {

/// What the runner can offer to a UI.
constexpr auto ui_features = std::to_array<std::string_view>(
  {LV2_URID__map, LV2_URID__unmap, LV2_URI_MAP_URI, LV2_OPTIONS__options, LV2_LOG__log, LV2_UI__parent,
   LV2_UI__idleInterface, LV2_UI__portMap, LV2_UI__resize, LV2_UI__touch, LV2_UI__requestValue, LV2_UI__fixedSize,
   LV2_UI__noUserResize, LV2_UI_PREFIX "makeResident", LV2_UI_PREFIX "makeSONameResident", LV2_UI__floatProtocol,
   LV2_ATOM__eventTransfer, LV2_INSTANCE_ACCESS_URI, LV2_DATA_ACCESS_URI});

constexpr auto ui_options =
  std::to_array<std::string_view>({LV2_PARAMETERS__sampleRate, LV2_UI__updateRate, LV2_UI__scaleFactor});

constexpr bool needs_instance(std::string_view ui_feature)
{
  return ui_feature == LV2_INSTANCE_ACCESS_URI || ui_feature == LV2_DATA_ACCESS_URI;
}

} // namespace lv2check
