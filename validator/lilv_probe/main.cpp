// Asks lilv, the library that most hosts use, and writes its answer to the channel. It loads no plugin code.
//
// Usage: lv2check-lilv find PLUGIN_URI     the path of the installed bundle
//        lv2check-lilv view                a HostView for each ViewRequest that arrives on the channel

#include "validator/base/c_handle.hpp"
#include "validator/base/containers.hpp"
#include "validator/base/files.hpp"
#include "validator/protocol/channel.hpp"
#include "validator/protocol/host_view.hpp"
#include "validator/protocol/job.hpp"
#include "validator/protocol/wire.hpp"

#include <lilv/lilv.h>
#include <lv2/presets/presets.h>

#include <cstdio>
#include <cstdlib>
#include <span>
#include <string>

namespace lv2check {
namespace {

using Node = CHandle<LilvNode, lilv_node_free>;
using Nodes = CHandle<LilvNodes, lilv_nodes_free>;
using World = CHandle<LilvWorld, lilv_world_free>;

World new_world()
{
  World world{lilv_world_new()};
  lilv_world_set_option(world.get(), LILV_OPTION_DYN_MANIFEST, Node{lilv_new_bool(world.get(), false)}.get());
  return world;
}

std::string path_of(const LilvNode* uri)
{
  const CHandle<char, lilv_free> path{lilv_node_is_uri(uri) ? lilv_file_uri_parse(lilv_node_as_uri(uri), nullptr)
                                                            : nullptr};
  return path ? path.get() : "";
}

std::vector<std::string> strings_of(const Nodes& nodes)
{
  std::vector<std::string> strings;
  LILV_FOREACH(nodes, position, nodes.get())
  {
    strings.emplace_back(lilv_node_as_string(lilv_nodes_get(nodes.get(), position)));
  }
  return strings;
}

std::string find_bundle(LilvWorld* world, const LilvNode* uri)
{
  lilv_world_load_all(world);
  const LilvPlugin* plugin = lilv_plugins_get_by_uri(lilv_world_get_all_plugins(world), uri);
  return plugin != nullptr ? path_of(lilv_plugin_get_bundle_uri(plugin)) : "";
}

std::vector<HostPort> view_ports(const LilvPlugin* plugin)
{
  const std::uint32_t count = lilv_plugin_get_num_ports(plugin);
  std::vector<float> minima(count);
  std::vector<float> maxima(count);
  std::vector<float> defaults(count);
  lilv_plugin_get_port_ranges_float(plugin, minima.data(), maxima.data(), defaults.data());
  std::vector<HostPort> ports;
  for (std::uint32_t index = 0; index < count; ++index) {
    const LilvNode* symbol = lilv_port_get_symbol(plugin, lilv_plugin_get_port_by_index(plugin, index));
    ports.push_back({lilv_node_as_string(symbol), defaults[index], minima[index], maxima[index]});
  }
  return ports;
}

HostPlugin view_plugin(LilvWorld* world, const LilvPlugin* plugin)
{
  const Node preset_class{lilv_new_uri(world, LV2_PRESETS__Preset)};
  const std::string binary = path_of(lilv_plugin_get_library_uri(plugin));
  HostPlugin view{lilv_node_as_string(lilv_plugin_get_uri(plugin)),
                  Node{lilv_plugin_get_name(plugin)} != nullptr,
                  binary.empty() ? "" : real_path(binary),
                  view_ports(plugin),
                  strings_of(Nodes{lilv_plugin_get_supported_features(plugin)}),
                  strings_of(Nodes{lilv_plugin_get_related(plugin, preset_class.get())})};
  const CHandle<LilvUIs, lilv_uis_free> uis{lilv_plugin_get_uis(plugin)};
  LILV_FOREACH(uis, position, uis.get())
  {
    view.uis.emplace_back(lilv_node_as_string(lilv_ui_get_uri(lilv_uis_get(uis.get(), position))));
  }
  return view;
}

HostView view_bundle(LilvWorld* world, const ViewRequest& request)
{
  lilv_world_load_bundle(world, Node{lilv_new_uri(world, request.bundle_uri.c_str())}.get());
  HostView view;
  const LilvPlugins* plugins = lilv_world_get_all_plugins(world);
  LILV_FOREACH(plugins, position, plugins)
  {
    const LilvPlugin* plugin = lilv_plugins_get(plugins, position);
    const std::string uri = lilv_node_as_string(lilv_plugin_get_uri(plugin));
    view.plugins.push_back(contains(request.plugin_uris, uri) ? view_plugin(world, plugin) : HostPlugin{uri});
  }
  return view;
}

int answer(std::span<char*> arguments)
{
  if (arguments.size() < 2 || !write_all(channel_descriptor, {&probe_greeting, 1})) {
    std::fputs("This program is a part of lv2check, which starts it.\n", stderr);
    return EXIT_FAILURE;
  }
  if (std::string_view{arguments[1]} == "find" && arguments.size() == 3) {
    const World world = new_world();
    const Node uri{lilv_new_uri(world.get(), arguments[2])};
    write_all(channel_descriptor, framed(uri ? find_bundle(world.get(), uri.get()) : ""));
  }
  for (ViewRequest request; receive_message(request);) {
    const World world = new_world();
    write_all(channel_descriptor, framed(view_bundle(world.get(), request)));
  }
  return EXIT_SUCCESS;
}

} // namespace
} // namespace lv2check

int main(int count, char** arguments)
{
  return lv2check::answer({arguments, static_cast<std::size_t>(count)});
}
