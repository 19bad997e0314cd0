#include "checks/runtime/oracles/oracle.hpp"

#include "validator/script/script_builder.hpp"

#include <algorithm>

namespace lv2check {

bool has_samples(const Plugin& plugin, Direction direction)
{
  return std::any_of(plugin.ports.begin(), plugin.ports.end(), [&](const Port& port) {
    return port.direction == direction && (port.kind == PortKind::audio || port.kind == PortKind::cv);
  });
}

Script short_render(const Plugin& plugin, step::Connect connection, bool changes_controls)
{
  ScriptBuilder script{plugin};
  script.instantiate();
  if (changes_controls) {
    script.set_all(off_centre);
  }
  return script.add(connection).activate().notes_on().run(256, 16).finish();
}

} // namespace lv2check
