#pragma once

#include "validator/protocol/facts.hpp"
#include "validator/protocol/job.hpp"

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace lv2check::runner {

/// The memory behind one connection of an instance's ports. Each buffer lies between pages that fault.
class PortMemory {
public:
  PortMemory(const Job& job, std::vector<PortSpec> ports, const step::Connect& connection);
  PortMemory(const PortMemory&) = delete;
  PortMemory& operator=(const PortMemory&) = delete;

  /// The addresses stay reserved, so that a plugin which still uses one faults, and the port can be named.
  ~PortMemory();

  /// Where a port's buffer is for a block of this length, or null if the port is not connected.
  void* address(std::uint32_t port, std::uint32_t frames) const;

  /// Whether an input and an output both have this buffer.
  bool is_shared(std::uint32_t port) const { return slots_[port].is_shared; }

  /// Makes the audio and CV outputs fault, or opens them again. Safe in a signal handler.
  void protect_outputs(bool is_protected) const;
  bool is_in_output(std::uintptr_t address) const;

private:
  struct Slot {
    std::byte* begin = nullptr;
    std::size_t size = 0;
    bool is_shared = false;
  };

  std::size_t buffer_size(const PortSpec& port, std::uint32_t frames) const;
  bool take_spare_area();
  void map_area(std::size_t packed_size);
  void share_buffers(bool is_crossed);

  const Job& job_;
  std::vector<PortSpec> ports_;
  std::size_t offset_;
  std::vector<Slot> slots_;
  std::vector<std::size_t> layout_; ///< The size of each buffer that is connected.
  std::byte* area_ = nullptr;
  std::size_t area_size_ = 0;
};

/// Between two scripts of one player: the memory of what the function destroys is kept for the next.
void recycle_port_memory(const std::function<void()>& destroy_owners);

/// Says which port's buffer a faulting address is next to, or was in. Safe in a signal handler.
void locate_fault(std::uintptr_t address, seen::Crash& crash);

} // namespace lv2check::runner
