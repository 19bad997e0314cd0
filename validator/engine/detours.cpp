#include "validator/engine/detours.hpp"

#include "validator/base/containers.hpp"
#include "validator/script/formats/script_text.hpp"
#include "validator/script/legality/legality.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace lv2check {
namespace {

/// A step that a script can do without, or can take in an ordinary way.
bool is_avoidable(const Step& step)
{
  const auto* connection = std::get_if<step::Connect>(&step);
  const auto* run = std::get_if<step::Run>(&step);
  return has_role(step, {Role::setting, Role::event, Role::call}) || (run != nullptr && run->frames == 0) ||
         (connection != nullptr && connection->omits_optional);
}

/// The same control, the same kind of message, or the same call.
bool is_alike(const Step& left, const Step& right)
{
  return left.index() == right.index() && is_avoidable(left) &&
         std::visit(
           Overloaded{[&](const step::SetControl& set) { return set.port == std::get<step::SetControl>(right).port; },
                      [&](const step::SendMidi& midi) {
                        return (midi.bytes.front() ^ std::get<step::SendMidi>(right).bytes.front()) < 0x10;
                      },
                      [&](const step::Send& send) {
                        return send.message.index() == std::get<step::Send>(right).message.index();
                      },
                      [](const auto&) { return true; }},
           left);
}

bool is_same_input(const Step& left, const Step& right)
{
  return left == right || (has_role(left, {Role::stage, Role::run}) && is_alike(left, right));
}

/// Returns whether that has changed the script, which it does only if the rest is legal.
template<class Matches>
bool leave_out(const Plugin& plugin, Script& script, Matches matches)
{
  Script rest{script.host};
  for (const Step& step : script.steps) {
    if (!matches(step)) {
      rest.steps.push_back(step);
    } else if (const auto* connection = std::get_if<step::Connect>(&step)) {
      rest.steps.emplace_back(
        step::Connect{connection->is_in_place, false, connection->misalignment, connection->is_crossed});
    }
  }
  if (rest == script || find_violation(plugin, rest)) {
    return false;
  }
  script = std::move(rest);
  return true;
}

} // namespace

void Detours::add(const Draft& fault, const Script& script)
{
  Detour detour{fault.rule, std::string{fault.key().second}, {}};
  std::copy_if(script.steps.begin(), script.steps.end(), std::back_inserter(detour.inputs), is_avoidable);
  if (!detour.inputs.empty()) {
    detours_.push_back(std::move(detour));
  }
}

void Detours::list(const Step& input)
{
  findings_.skip(
    "run",
    fmt::format("\"{}\" leads to a fault that ends the process, so later scripts did without it, or without its like",
                describe_step(plugin_, {}, input)));
}

bool Detours::avoid(Script& script)
{
  bool has_changed = false;
  for (const Detour& detour : detours_) {
    const auto is_in_script = [&](const Step& input) {
      return std::any_of(script.steps.begin(), script.steps.end(),
                         [&](const Step& step) { return is_same_input(step, input); });
    };
    if (std::all_of(detour.inputs.begin(), detour.inputs.end(), is_in_script) &&
        leave_out(plugin_, script, [&](const Step& step) { return is_same_input(step, detour.inputs.back()); })) {
      list(detour.inputs.back());
      has_changed = true;
    }
  }
  return has_changed;
}

bool Detours::avoid_widely(const Draft& fault, Script& script)
{
  for (const Detour& detour : detours_) {
    if (std::pair<const Rule*, std::string_view>{detour.rule, detour.cause} == fault.key() &&
        leave_out(plugin_, script, [&](const Step& step) { return is_alike(step, detour.inputs.back()); })) {
      list(detour.inputs.back());
      return true;
    }
  }
  return false;
}

} // namespace lv2check
