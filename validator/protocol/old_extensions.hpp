#pragma once

// These two headers are deprecated, and use their own deprecated names.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#include <lv2/event/event.h>
#include <lv2/uri-map/uri-map.h>

/// The types of the event and uri-map extensions, under names that raise no warning.
namespace lv2check::old {

struct Event : LV2_Event {};
struct EventBuffer : LV2_Event_Buffer {};
struct EventFeature : LV2_Event_Feature {};
struct UriMapFeature : LV2_URI_Map_Feature {};

} // namespace lv2check::old
#pragma GCC diagnostic pop
