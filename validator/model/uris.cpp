#include "validator/model/uris.hpp"

#include "validator/base/c_handle.hpp"
#include "validator/model/serd_text.hpp"

#include <fmt/core.h>
#include <serd/serd.h>

#include <array>
#include <utility>

namespace lv2check {
namespace {

constexpr auto prefixes = std::to_array<std::pair<std::string_view, std::string_view>>({
  {"atom", "http://lv2plug.in/ns/ext/atom#"},
  {"bufsz", "http://lv2plug.in/ns/ext/buf-size#"},
  {"dcterms", "http://purl.org/dc/terms/"},
  {"dman", "http://lv2plug.in/ns/ext/dynmanifest#"},
  {"doap", "http://usefulinc.com/ns/doap#"},
  {"ev", "http://lv2plug.in/ns/ext/event#"},
  {"foaf", "http://xmlns.com/foaf/0.1/"},
  {"log", "http://lv2plug.in/ns/ext/log#"},
  {"lv2", "http://lv2plug.in/ns/lv2core#"},
  {"midi", "http://lv2plug.in/ns/ext/midi#"},
  {"morph", "http://lv2plug.in/ns/ext/morph#"},
  {"opts", "http://lv2plug.in/ns/ext/options#"},
  {"owl", uri::owl},
  {"param", "http://lv2plug.in/ns/ext/parameters#"},
  {"patch", "http://lv2plug.in/ns/ext/patch#"},
  {"pg", "http://lv2plug.in/ns/ext/port-groups#"},
  {"pprops", "http://lv2plug.in/ns/ext/port-props#"},
  {"pset", "http://lv2plug.in/ns/ext/presets#"},
  {"rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"},
  {"rdfs", "http://www.w3.org/2000/01/rdf-schema#"},
  {"rsz", "http://lv2plug.in/ns/ext/resize-port#"},
  {"state", "http://lv2plug.in/ns/ext/state#"},
  {"time", "http://lv2plug.in/ns/ext/time#"},
  {"ui", "http://lv2plug.in/ns/extensions/ui#"},
  {"units", "http://lv2plug.in/ns/extensions/units#"},
  {"urid", "http://lv2plug.in/ns/ext/urid#"},
  {"work", "http://lv2plug.in/ns/ext/worker#"},
  {"xsd", uri::xsd},
});

bool is_safe_in_uri(char byte)
{
  const bool is_letter = (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
  return is_letter || (byte >= '0' && byte <= '9') || std::string_view{"/-._~"}.find(byte) != std::string_view::npos;
}

} // namespace

std::string short_uri(std::string_view uri)
{
  for (const auto& [name, space] : prefixes) {
    if (uri.starts_with(space) && uri.find_first_of(":/#", space.size()) == std::string_view::npos) {
      return fmt::format("{}:{}", name, uri.substr(space.size()));
    }
  }
  return fmt::format("<{}>", uri);
}

std::string_view namespace_of(std::string_view uri)
{
  const std::size_t hash = uri.rfind('#');
  return uri.substr(0, (hash != std::string_view::npos ? hash : uri.find_last_of("/:")) + 1);
}

std::string_view local_name(std::string_view uri)
{
  return uri.substr(namespace_of(uri).size());
}

bool is_lv2_term(std::string_view uri)
{
  return uri.starts_with("http://lv2plug.in/ns/");
}

std::string file_uri(const std::string& absolute_path)
{
  // serd would write '%' as "%%", which is no valid URI.
  std::string result = "file://";
  for (const char byte : absolute_path) {
    result += is_safe_in_uri(byte) ? std::string(1, byte) : fmt::format("%{:02X}", static_cast<unsigned char>(byte));
  }
  return result;
}

std::string path_in_uri(std::string_view uri)
{
  if (!uri.starts_with("file:")) {
    return {};
  }
  const std::string with_authority =
    uri.starts_with("file://") ? std::string{uri} : fmt::format("file://{}", uri.substr(5));
  const CHandle<std::uint8_t, serd_free> path{serd_file_uri_parse(as_bytes(with_authority), nullptr)};
  return path ? as_chars(path.get()) : "";
}

} // namespace lv2check
