#include "validator/runner/host/port_memory.hpp"

#include "validator/protocol/old_extensions.hpp"
#include "validator/runner/monitors/pages.hpp"
#include "validator/runner/monitors/recorder.hpp"

#include <lv2/atom/atom.h>
#include <sys/mman.h>

#include <algorithm>
#include <deque>

namespace lv2check::runner {
namespace {

/// On each side of a buffer. It is a multiple of every page size in use.
constexpr std::size_t guard_size = 64U << 10U;

struct Region {
  std::uintptr_t begin = 0;
  std::uintptr_t end = 0;
  std::uint32_t port = 0;
  const PortMemory* owner = nullptr; ///< Null once the port has been connected elsewhere.
};

std::deque<Region> regions;

/// Memory of an earlier script, which is mapped and paged in already.
struct SpareArea {
  std::byte* begin;
  std::size_t size;
  std::vector<std::size_t> layout;
};

constexpr std::size_t most_spare_areas = 16;
std::vector<SpareArea> spare_areas;
bool is_recycling = false;

std::size_t in_whole_pages(std::size_t size)
{
  return rounded_up(size, page_size());
}

} // namespace

std::size_t PortMemory::buffer_size(const PortSpec& port, std::uint32_t frames) const
{
  if (port.holds_events()) {
    return (port.type == BufferType::event ? sizeof(old::EventBuffer) : sizeof(LV2_Atom)) + port.sequence_capacity;
  }
  return sizeof(float) * (port.holds_samples() ? frames + offset_ : 1);
}

PortMemory::PortMemory(const Job& job, std::vector<PortSpec> ports, const step::Connect& connection)
  : job_{job}, ports_{std::move(ports)}, offset_{job.script.host.buffers == BufferFit::roomy ? connection.misalignment
                                                                                             : 0U},
    slots_(ports_.size())
{
  // A page for each control is slow to set up, so roomy controls lie side by side at the start, as in most hosts.
  const auto is_packed = [&](const PortSpec& port) {
    return port.type == BufferType::control && job.script.host.buffers == BufferFit::roomy;
  };
  const std::size_t packed_size = in_whole_pages(sizeof(float) * (ports_.size() + 1));
  area_size_ = guard_size + packed_size;
  for (std::size_t index = 0; index < slots_.size(); ++index) {
    slots_[index].size =
      is_packed(ports_[index]) ? sizeof(float) : in_whole_pages(buffer_size(ports_[index], job.longest_block));
    area_size_ += is_packed(ports_[index]) ? 0 : slots_[index].size + 2 * guard_size;
  }
  for (std::uint32_t index = 0; index < slots_.size(); ++index) {
    const PortSpec& port = ports_[index];
    layout_.push_back(
      port.type == BufferType::none || (port.is_optional && connection.omits_optional) ? 0 : slots_[index].size);
  }
  const bool is_open = take_spare_area();
  if (!is_open) {
    map_area(packed_size);
  }

  std::byte* next = area_ + guard_size + packed_size;
  for (std::uint32_t index = 0; index < slots_.size(); ++index) {
    const PortSpec& port = ports_[index];
    Slot& slot = slots_[index];
    if (layout_[index] == 0) {
      continue;
    }
    slot.begin = is_packed(port) ? area_ + guard_size + sizeof(float) * index : next + guard_size;
    if (!is_packed(port)) {
      next += slot.size + 2 * guard_size;
      if (!is_open && mprotect(slot.begin, slot.size, PROT_READ | PROT_WRITE) != 0) {
        give_up("cannot open a port buffer");
      }
    }
    const auto begin = reinterpret_cast<std::uintptr_t>(slot.begin);
    regions.push_back({begin, begin + slot.size, index, this});
  }
  if (connection.is_in_place) {
    share_buffers(connection.is_crossed);
  }
}

void PortMemory::map_area(std::size_t packed_size)
{
  void* area = mmap(nullptr, area_size_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  area_ = static_cast<std::byte*>(area);
  if (area == MAP_FAILED || mprotect(area_ + guard_size, packed_size, PROT_READ | PROT_WRITE) != 0) {
    give_up("cannot map the port buffers");
  }
}

bool PortMemory::take_spare_area()
{
  const auto spare = std::find_if(spare_areas.begin(), spare_areas.end(), [&](const SpareArea& area) {
    return area.size == area_size_ && area.layout == layout_;
  });
  if (spare == spare_areas.end()) {
    return false;
  }
  area_ = spare->begin;
  spare_areas.erase(spare);
  return true;
}

/// The nth output of a type gets the buffer of the nth input of that type, or of the one after that.
void PortMemory::share_buffers(bool is_crossed)
{
  for (const BufferType type : {BufferType::audio, BufferType::cv}) {
    std::vector<std::size_t> inputs;
    std::vector<std::size_t> outputs;
    for (std::size_t index = 0; index < slots_.size(); ++index) {
      if (ports_[index].type == type && slots_[index].begin != nullptr) {
        (ports_[index].is_input ? inputs : outputs).push_back(index);
      }
    }
    const std::size_t pairs = std::min(inputs.size(), outputs.size());
    for (std::size_t pair = 0; pair < pairs; ++pair) {
      Slot& input = slots_[inputs[(pair + (is_crossed ? 1 : 0)) % pairs]];
      input.is_shared = true;
      slots_[outputs[pair]] = input;
    }
  }
}

void recycle_port_memory(const std::function<void()>& destroy_owners)
{
  regions.clear();
  is_recycling = true;
  destroy_owners();
  is_recycling = false;
}

PortMemory::~PortMemory()
{
  if (is_recycling) {
    spare_areas.push_back({area_, area_size_, std::move(layout_)});
    if (spare_areas.size() > most_spare_areas) {
      munmap(spare_areas.front().begin, spare_areas.front().size);
      spare_areas.erase(spare_areas.begin());
    }
    return;
  }
  for (Region& region : regions) {
    region.owner = region.owner == this ? nullptr : region.owner;
  }
  if (mmap(area_, area_size_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1, 0) ==
      MAP_FAILED) {
    give_up("cannot retire the port buffers");
  }
}

void* PortMemory::address(std::uint32_t port, std::uint32_t frames) const
{
  const Slot& slot = slots_[port];
  const PortSpec& spec = ports_[port];
  if (slot.begin == nullptr) {
    return nullptr;
  }
  if (job_.script.host.buffers == BufferFit::guarded_end) {
    return slot.begin + slot.size - buffer_size(spec, frames);
  }
  return slot.begin + (spec.holds_samples() ? sizeof(float) * offset_ : 0);
}

void PortMemory::protect_outputs(bool is_protected) const
{
  for (std::size_t index = 0; index < slots_.size(); ++index) {
    if (!ports_[index].is_input && ports_[index].holds_samples() && slots_[index].begin != nullptr) {
      mprotect(slots_[index].begin, slots_[index].size, is_protected ? PROT_READ : PROT_READ | PROT_WRITE);
    }
  }
}

bool PortMemory::is_in_output(std::uintptr_t address) const
{
  for (std::size_t index = 0; index < slots_.size(); ++index) {
    if (!ports_[index].is_input &&
        address - reinterpret_cast<std::uintptr_t>(slots_[index].begin) < slots_[index].size) {
      return slots_[index].begin != nullptr;
    }
  }
  return false;
}

void locate_fault(std::uintptr_t address, seen::Crash& crash)
{
  for (const Region& region : regions) {
    const std::size_t reach = region.end - region.begin == sizeof(float) ? 0 : guard_size;
    if (address >= region.begin - reach && address < region.end + reach) {
      crash.port = region.port;
      crash.spot = region.owner == nullptr ? Spot::old_buffer
                                           : (address < region.begin ? Spot::before_buffer : Spot::after_buffer);
    }
  }
}

} // namespace lv2check::runner
