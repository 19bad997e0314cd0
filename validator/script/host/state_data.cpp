#include "validator/script/host/state_data.hpp"

#include "validator/base/c_handle.hpp"
#include "validator/model/serd_text.hpp"

#include <fmt/core.h>
#include <lv2/atom/forge.h>
#include <lv2/state/state.h>
#include <sord/sord.h>
#include <sratom/sratom.h>

#include <algorithm>
#include <cstring>

namespace lv2check {
namespace {

// A list nests once for each element.
constexpr std::size_t depth_limit = 4096;
constexpr std::size_t statement_limit = 1000000;

/// A copy of some statements in a sord model, which is what sratom reads.
class Extract {
public:
  SordWorld* world() const { return world_.get(); }
  SordModel* model() const { return model_.get(); }

  SordNode* copy(Term term) const
  {
    const std::string text =
      term.is_blank() ? fmt::format("b{}", static_cast<const void*>(&term.data())) : std::string{term.text()};
    if (!term.is_literal()) {
      return term.is_uri() ? sord_new_uri(world(), as_bytes(text)) : sord_new_blank(world(), as_bytes(text));
    }
    const std::string datatype{term.datatype()};
    const std::string language{term.language()};
    return sord_new_literal(world(), datatype.empty() ? nullptr : sord_new_uri(world(), as_bytes(datatype)),
                            as_bytes(text), language.empty() ? nullptr : language.c_str());
  }

  bool add_description(Term subject, std::size_t depth)
  {
    for (const Statement* statement : Graph::about(subject)) {
      const SordQuad quad{copy(subject), copy(statement->predicate), copy(statement->object), nullptr};
      sord_add(model(), quad);
      if (++count_ > statement_limit || depth > depth_limit ||
          (statement->object.is_blank() && !add_description(statement->object, depth + 1))) {
        return false;
      }
    }
    return true;
  }

private:
  CHandle<SordWorld, sord_world_free> world_{sord_world_new()};
  CHandle<SordModel, sord_free> model_{sord_new(world_.get(), SORD_SPO, false)};
  std::size_t count_ = 0;
};

LV2_URID map_uri(void* handle, const char* uri)
{
  auto& uris = *static_cast<std::vector<std::string>*>(handle);
  const auto index = std::find(uris.begin(), uris.end(), uri) - uris.begin();
  if (static_cast<std::size_t>(index) == uris.size()) {
    uris.emplace_back(uri);
  }
  return static_cast<LV2_URID>(index + 1);
}

LV2_Atom_Forge_Ref append_bytes(void* handle, const void* bytes, std::uint32_t size)
{
  std::string& buffer = *static_cast<std::string*>(handle);
  const auto reference = static_cast<LV2_Atom_Forge_Ref>(buffer.size() + 1);
  buffer.append(static_cast<const char*>(bytes), size);
  return reference;
}

LV2_Atom* atom_at(void* handle, LV2_Atom_Forge_Ref reference)
{
  return reinterpret_cast<LV2_Atom*>(static_cast<std::string*>(handle)->data() + reference - 1);
}

} // namespace

bool has_default_state(const Plugin& plugin)
{
  return plugin.resource.has(LV2_STATE__state);
}

std::optional<State> read_state(const Resource& owner, std::vector<std::string>& uris)
{
  const Term subject = owner.value(LV2_STATE__state);
  Extract extract;
  if (!extract.add_description(subject, 0)) {
    return std::nullopt;
  }

  State state;
  LV2_URID_Map map{&uris, map_uri};
  const CHandle<Sratom, sratom_free> sratom{sratom_new(&map)};
  for (const Statement* statement : Graph::about(subject)) {
    std::string bytes;
    LV2_Atom_Forge forge;
    lv2_atom_forge_init(&forge, &map);
    lv2_atom_forge_set_sink(&forge, append_bytes, atom_at, &bytes);
    sratom_read(sratom.get(), &forge, extract.world(), extract.model(), extract.copy(statement->object));
    if (LV2_Atom atom{}; bytes.size() >= sizeof atom) {
      std::memcpy(&atom, bytes.data(), sizeof atom);
      const LV2_URID key = map_uri(&uris, std::string{statement->predicate.text()}.c_str());
      state.push_back({key, atom.type, bytes.substr(sizeof atom, atom.size)});
    }
  }
  return state;
}

} // namespace lv2check
