#pragma once

#include "validator/protocol/job.hpp"
#include "validator/protocol/wire.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdint>

// Messages between lv2check and a helper program.
namespace lv2check {

template<class Message>
std::string framed(const Message& message)
{
  return wire::encode(wire::encode(message));
}

/// Removes what `framed` made from the start of `bytes`. Returns false until all of it is there.
template<class Message>
bool take_message(std::string& bytes, Message& message)
{
  std::uint32_t size = 0;
  if (!wire::decode(bytes, size) || bytes.size() - sizeof size < size ||
      !wire::decode(std::string_view{bytes}.substr(sizeof size, size), message)) {
    return false;
  }
  bytes.erase(0, sizeof size + size);
  return true;
}

inline bool receive_bytes(void* buffer, std::size_t size)
{
  auto* rest = static_cast<char*>(buffer);
  while (size > 0) {
    const ssize_t count = read(channel_descriptor, rest, size);
    if (count > 0) {
      rest += count;
      size -= static_cast<std::size_t>(count);
    } else if (count == 0 || errno != EINTR) {
      return false;
    }
  }
  return true;
}

/// Waits for what `framed` made. Returns false once the channel is closed.
template<class Message>
bool receive_message(Message& message)
{
  std::uint32_t size = 0;
  if (!receive_bytes(&size, sizeof size)) {
    return false;
  }
  std::string bytes(size, '\0');
  return receive_bytes(bytes.data(), size) && wire::decode(bytes, message);
}

} // namespace lv2check
