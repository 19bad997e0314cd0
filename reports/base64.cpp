#include "reports/base64.hpp"

#include "validator/base/c_handle.hpp"

#include <serd/serd.h>

#include <algorithm>
#include <cstdint>

namespace lv2check {

std::string to_base64(std::string_view bytes)
{
  SerdNode node = serd_node_new_blob(bytes.data(), bytes.size(), false);
  std::string text = node.buf != nullptr ? reinterpret_cast<const char*>(node.buf) : "";
  serd_node_free(&node);
  return text;
}

std::optional<std::string> from_base64(std::string_view text)
{
  // serd skips what does not belong, and trusts the length.
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const std::string_view padding = text.substr(std::min(text.find_first_not_of(digits), text.size()));
  if (text.size() % 4 != 0 || !std::string_view{"=="}.starts_with(padding)) {
    return std::nullopt;
  }
  std::size_t size = 0;
  const CHandle<void, serd_free> bytes{
    serd_base64_decode(reinterpret_cast<const std::uint8_t*>(text.data()), text.size(), &size)};
  return std::string{static_cast<const char*>(bytes.get()), size};
}

} // namespace lv2check
