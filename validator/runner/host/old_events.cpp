#include "validator/runner/host/old_events.hpp"

#include "validator/base/raw_bytes.hpp"
#include "validator/runner/host/handles.hpp"
#include "validator/runner/monitors/anomalies.hpp"

#include <algorithm>

namespace lv2check::runner {
namespace {

constexpr const char* unset_stamp_type = "urn:lv2check:UnsetStampType";

std::size_t padded_event_size(std::size_t body_size)
{
  return (sizeof(old::Event) + body_size + 7) / 8 * 8;
}

} // namespace

OldEvents::OldEvents(UridMap& urids) : urids_{urids}
{
  feature_.callback_data = make_handle(Service::event, this);
  feature_.lv2_event_ref = [](void* handle, auto* /*event*/) {
    return static_cast<std::uint32_t>(++owner_of<OldEvents>(handle, Service::event, "lv2_event_ref").references_);
  };
  feature_.lv2_event_unref = [](void* handle, auto* /*event*/) {
    return static_cast<std::uint32_t>(--owner_of<OldEvents>(handle, Service::event, "lv2_event_unref").references_);
  };
}

void OldEvents::initialise(void* buffer, const PortSpec& spec)
{
  auto* header = static_cast<old::EventBuffer*>(buffer);
  const auto stamp_type = static_cast<std::uint16_t>(spec.is_input ? 0 : urids_.map(unset_stamp_type));
  *header = {{reinterpret_cast<std::uint8_t*>(header + 1), sizeof *header, stamp_type, 0, spec.sequence_capacity, 0}};
}

std::size_t OldEvents::fill(void* buffer, std::span<const Event> events)
{
  auto* header = static_cast<old::EventBuffer*>(buffer);
  char* const data = reinterpret_cast<char*>(header + 1);
  header->event_count = 0;
  header->size = 0;
  for (const Event& event : events) {
    const old::Event start{
      {event.frame, 0, static_cast<std::uint16_t>(event.type), static_cast<std::uint16_t>(event.body.size())}};
    const std::string bytes = raw_bytes(start) + event.body;
    bytes.copy(data + header->size, bytes.size());
    header->size += static_cast<std::uint32_t>(padded_event_size(event.body.size()));
    ++header->event_count;
    references_ += event.type == 0 ? 1 : 0;
  }
  return sizeof *header + header->size;
}

void OldEvents::inspect_output(const void* buffer, const PortSpec& spec, std::uint32_t frames, std::uint32_t port,
                               AtomInspector& inspector)
{
  const auto& header = *static_cast<const old::EventBuffer*>(buffer);
  if (header.capacity != spec.sequence_capacity || header.size > spec.sequence_capacity) {
    notice(header.capacity != spec.sequence_capacity ? Anomaly::event_header_changed : Anomaly::sequence_too_large, {},
           port);
    return;
  }
  if (header.size != 0 && header.stamp_type == urids_.map(unset_stamp_type)) {
    notice(Anomaly::event_stamp_type, {}, port);
  }
  std::string_view bytes{reinterpret_cast<const char*>(&header + 1), header.size};
  std::uint32_t count = 0;
  for (std::uint32_t previous = 0; !bytes.empty(); ++count) {
    old::Event event{};
    if (!read_raw(bytes, event) || event.size > bytes.size() - sizeof event) {
      notice(Anomaly::sequence_cut_short, {}, port);
      return;
    }
    // Forwarding an event hands its reference on.
    if (event.type == 0) {
      --references_;
    } else if (!inspector.inspect(event.type, bytes.substr(sizeof event, event.size))) {
      return;
    }
    if (header.stamp_type == 0) {
      inspector.inspect_time(event.frames, previous, frames);
    }
    previous = event.frames;
    bytes.remove_prefix(std::min(bytes.size(), padded_event_size(event.size)));
  }
  if (count != header.event_count) {
    notice(Anomaly::event_count, {}, port);
  }
}

void OldEvents::inspect_references() const
{
  if (references_ != 0) {
    notice(references_ > 0 ? Anomaly::event_reference_kept : Anomaly::event_reference_overdrawn);
  }
}

} // namespace lv2check::runner
