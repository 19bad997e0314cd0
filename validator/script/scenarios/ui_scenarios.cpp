#include "validator/script/scenarios/ui_scenarios.hpp"

#include "validator/script/host/controls.hpp"
#include "validator/script/host/uis.hpp"
#include "validator/script/script_builder.hpp"

#include <algorithm>

namespace lv2check {
namespace {

constexpr std::uint32_t block_beside_a_ui = 256;

ScriptBuilder& show_ui(ScriptBuilder& script, const step::OpenUi& opening)
{
  // Many a UI asks the plugin for its settings first.
  return script.start()
    .run(block_beside_a_ui)
    .add(opening)
    .add(step::IdleUi{1})
    .run(block_beside_a_ui, 2)
    .add(step::LookAtUi{});
}

ScriptBuilder& use_ui(ScriptBuilder& script, std::span<const Step> steps)
{
  for (const Step& step : steps) {
    script.add(step).run(block_beside_a_ui);
  }
  return script;
}

step::ResizeUi scaled(const Area& size, std::int32_t width_percent, std::int32_t height_percent)
{
  const auto part = [](std::int32_t length, std::int32_t percent, std::int32_t room) {
    return static_cast<std::uint16_t>(std::clamp(length * percent / 100, 1, room - 1));
  };
  return {part(size.width, width_percent, ui_screen.corner.x + ui_screen.width),
          part(size.height, height_percent, ui_screen.corner.y + ui_screen.height)};
}

} // namespace

Scenario watching_a_ui(const Plugin& plugin, const step::OpenUi& opening, Ledger& ledger)
{
  std::vector<const Port*> controls = settable_ports(plugin);
  ledger.note(budget::ui_controls, budget::ui_controls.amount, controls.size());
  controls.resize(std::min<std::size_t>(controls.size(), budget::ui_controls.amount));
  ScriptBuilder script{plugin};
  show_ui(script, opening).notes_on().run(block_beside_a_ui, 4).add(step::IdleUi{2});
  for (const float fraction : {1.0F, 0.0F, 0.7F}) {
    for (const Port* port : controls) {
      script.set_within(*port, fraction);
    }
    script.run(block_beside_a_ui).add(step::IdleUi{4});
  }
  script.add(step::CloseUi{})
    .run(block_beside_a_ui)
    .add(opening)
    .add(step::IdleUi{4})
    .run(block_beside_a_ui)
    .add(step::IdleUi{2});
  return {"a UI that is only watched", script.finish()};
}

std::vector<Scenario> sparing_ui_scenarios(const Plugin& plugin, const step::OpenUi& opening)
{
  std::vector<Scenario> scenarios{
    {"a UI with only its required features",
     ScriptBuilder{plugin}.start().add(step::OpenUi{opening.uri, true}).add(step::IdleUi{2}).finish()}};
  if (!requires_instance(ui_opened_by(plugin, opening))) {
    scenarios.push_back({"a UI with no instance", ScriptBuilder{plugin}.add(opening).add(step::IdleUi{2}).finish()});
  }
  return scenarios;
}

Script using_a_ui(const Plugin& plugin, const step::OpenUi& opening, std::span<const Step> steps)
{
  ScriptBuilder script{plugin};
  return use_ui(show_ui(script, opening), steps).add(step::IdleUi{4}).finish();
}

Scenario handling_ui_windows(const Plugin& plugin, const step::OpenUi& opening, const Area& size,
                             std::span<const Step> gestures)
{
  ScriptBuilder script{plugin};
  show_ui(script, opening);
  if (is_resizable(ui_opened_by(plugin, opening))) {
    for (const step::ResizeUi& resizing :
         {scaled(size, 150, 150), scaled(size, 25, 25), scaled(size, 130, 60), scaled(size, 100, 100)}) {
      use_ui(script.add(resizing), gestures.first(std::min<std::size_t>(gestures.size(), 1)));
    }
  }
  use_ui(script.add(step::HideUi{}), gestures);
  use_ui(show_ui(script.select(1), opening), gestures);
  use_ui(script.select(0).add(step::RedrawUi{2}), gestures).add(step::CloseUi{});
  use_ui(script.select(1).add(step::RedrawUi{2}), gestures).add(step::IdleUi{2});
  return {"a UI that is resized, hidden and open twice", script.finish()};
}

Scenario redrawing_a_ui(const Plugin& plugin, const step::OpenUi& opening, std::uint8_t times)
{
  constexpr int rounds = 5;
  ScriptBuilder script{plugin};
  show_ui(script, opening);
  for (int round = 0; round < rounds; ++round) {
    script.add(step::RedrawUi{times});
  }
  return {"a UI that is drawn again and again", script.finish()};
}

Scenario reopening_a_ui(const Plugin& plugin, const step::OpenUi& opening)
{
  constexpr int openings = 10;
  ScriptBuilder script{plugin};
  script.start();
  for (int count = 0; count < openings; ++count) {
    // The block takes what the UI has sent, which would pile up.
    script.add(opening).add(step::IdleUi{3}).run(block_beside_a_ui).add(step::CloseUi{});
  }
  return {"a UI that is opened ten times", script.finish()};
}

} // namespace lv2check
