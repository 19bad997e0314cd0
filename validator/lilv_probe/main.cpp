// Asks lilv, the library that most hosts use, and writes its answer to the channel. It loads no plugin code.
//
// Usage: lv2check-lilv find URI

#include "validator/base/c_handle.hpp"
#include "validator/base/files.hpp"
#include "validator/protocol/job.hpp"

#include <lilv/lilv.h>

#include <cstdio>
#include <cstdlib>
#include <span>
#include <string>

namespace lv2check {
namespace {

using Node = CHandle<LilvNode, lilv_node_free>;

std::string find_bundle(LilvWorld* world, const char* plugin_uri)
{
  lilv_world_load_all(world);
  const Node uri{lilv_new_uri(world, plugin_uri)};
  const LilvPlugin* plugin = uri ? lilv_plugins_get_by_uri(lilv_world_get_all_plugins(world), uri.get()) : nullptr;
  const CHandle<char, lilv_free> path{
    plugin != nullptr ? lilv_file_uri_parse(lilv_node_as_uri(lilv_plugin_get_bundle_uri(plugin)), nullptr) : nullptr};
  return path ? path.get() : "";
}

int answer(std::span<char*> arguments)
{
  if (arguments.size() != 3) {
    std::fputs("This program is a part of lv2check, which starts it.\n", stderr);
    return EXIT_FAILURE;
  }
  const CHandle<LilvWorld, lilv_world_free> world{lilv_world_new()};
  const Node no{lilv_new_bool(world.get(), false)};
  lilv_world_set_option(world.get(), LILV_OPTION_DYN_MANIFEST, no.get());
  return write_all(channel_descriptor, find_bundle(world.get(), arguments[2])) ? EXIT_SUCCESS : EXIT_FAILURE;
}

} // namespace
} // namespace lv2check

int main(int count, char** arguments)
{
  return lv2check::answer({arguments, static_cast<std::size_t>(count)});
}
