#pragma once

#include "validator/protocol/facts.hpp"
#include "validator/protocol/job.hpp"

#include <cstddef>
#include <cstdint>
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
  void share_buffers();

  const Job& job_;
  std::vector<PortSpec> ports_;
  std::size_t offset_;
  std::vector<Slot> slots_;
  std::byte* area_ = nullptr;
  std::size_t area_size_ = 0;
};

/// Says which port's buffer a faulting address is next to, or was in. Safe in a signal handler.
void locate_fault(std::uintptr_t address, seen::Crash& crash);

} // namespace lv2check::runner
