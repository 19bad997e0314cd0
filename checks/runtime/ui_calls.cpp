#include "checks/runtime/anomaly_rules.hpp"
#include "checks/runtime/runtime_checks.hpp"
#include "checks/shared/evidence.hpp"
#include "validator/base/text.hpp"

#include <lv2/core/lv2.h>
#include <lv2/ui/ui.h>

#include <algorithm>
#include <array>

namespace lv2check {
namespace {

const Rule ui_refused{{
  .id = "ui/refused",
  .severity = Severity::warning,
  .spec = LV2_UI_PREFIX "UI",
  .summary = "A UI instantiates when it has every feature that it requires",
  .help = "the UI was not run; if it needs a feature or option, declare that as required",
  .details = "A UI may refuse, for instance when the display lacks OpenGL, so this is not an error.",
}};

const Rule ui_optional{{
  .id = "ui/optional-feature",
  .severity = Severity::error,
  .spec = LV2_CORE__optionalFeature,
  .summary = "A UI instantiates without the features that it does not require",
  .help =
    "hosts that lack the feature offer the UI, and then fail to open it; make it lv2:requiredFeature, or do without",
  .follows_from = [](const Draft& /*own*/, const Draft& other) { return other.rule == &ui_refused; },
}};

const Rule ui_widget{{
  .id = "ui/widget",
  .severity = Severity::error,
  .spec = LV2_UI__X11UI,
  .summary = "An X11 UI sets its widget to the id of its window",
  .help = "hosts cannot embed or size it; store the Window itself in *widget",
  .details = "A widget that is set, but that the X server does not know, is a warning.",
}};

const Rule ui_write{{
  .id = "ui/write",
  .severity = Severity::error,
  .spec = LV2_UI__PortProtocol,
  .summary = "A UI writes only to inputs, from the UI thread, in a protocol and size that fit the port",
  .help =
    "hosts drop such a write or misread it; write one float to a control, or a whole atom with atom:eventTransfer",
  .details = "A protocol that lv2check does not know is a warning.",
}};

const Rule ui_borrowed{{
  .id = "ui/host-memory",
  .severity = Severity::error,
  .spec = LV2_UI_PREFIX "UI",
  .summary = "A UI neither keeps the buffer of port_event() nor looks behind its controller",
  .help = "both belong to the host; copy the value inside port_event(), and pass the controller on untouched",
}};

const Rule ui_blank{{
  .id = "ui/blank",
  .severity = Severity::warning,
  .spec = LV2_UI_PREFIX "UI",
  .summary = "A UI draws something in its window",
  .help = "a person sees an empty box; make the window a child of ui:parent, and draw it when it is exposed",
  .details = "The window has to stay all one colour through 120 idle calls, which take over a second. A UI that uses "
             "OpenGL needs Mesa's software driver here.",
  .traits = {Trait::takes_time},
  .follows_from = [](const Draft& /*own*/, const Draft& other) { return other.rule == &ui_widget; },
}};

const Rule ui_x_error{{
  .id = "ui/x-error",
  .severity = Severity::error,
  .spec = LV2_UI__X11UI,
  .summary = "A UI makes no request that the X server refuses",
  .help = "Xlib's own handler and that of GTK 2 end the host at this; check that the window or pixmap still exists, "
          "and that no size is 0",
  .details =
    "An error that the UI traps with a handler of its own does not count, nor does one of Mesa's software driver.",
}};

const auto ui_anomalies = std::to_array<AnomalyRule>({
  {Anomaly::ui_no_widget, &ui_widget, "{call} does not set the widget"},
  {Anomaly::ui_widget_is_no_window, &ui_widget, "the UI's widget is no X11 window", Severity::warning},
  {Anomaly::ui_write_port, &ui_write, "{call} writes to {detail}"},
  {Anomaly::ui_write_size, &ui_write, "{call} writes something other than {detail} to {port}"},
  {Anomaly::ui_write_protocol, &ui_write, "{call} writes to {port} with the protocol {detail}", Severity::warning},
  {Anomaly::ui_write_thread, &ui_write, "the UI writes to a port from a thread of its own"},
});

void report_ui_refusal(const Playback& playback, const Observation& refusal, Findings& findings)
{
  const Step* step = step_at(playback.script, refusal.moment.step);
  const auto* opening = step != nullptr ? std::get_if<step::OpenUi>(step) : nullptr;
  if (opening == nullptr) {
    return;
  }
  const bool has_instance = is_a<step::Instantiate>(playback.script.steps.front());
  Draft& draft = opening->omits_optional || !has_instance
                   ? findings.add(ui_optional, {}, "the UI <{}> returns NULL without {}", opening->uri,
                                  has_instance ? "the features that it does not require"
                                               : "access to the instance, which it does not require")
                   : findings.add(ui_refused, {}, "the UI <{}> returns NULL", opening->uri);
  with_output(as_seen_in(draft, refusal), playback.outcome).caused_by(opening->uri);
}

/// It copies each frame to the window with requests that a graphics card has no need of.
bool is_from_software_driver(const Stack& stack)
{
  return std::any_of(stack.begin(), stack.end(), [](const Frame& frame) {
    return frame.module.ends_with("_dri.so") || has_substring(frame.module, "/libgallium");
  });
}

void check_picture(const Playback& playback, Findings& findings)
{
  // A gesture may well lead to an empty page.
  const Observation* first = playback.outcome.find<seen::UiPicture>();
  const step::OpenUi* opening = first_opening(playback.script);
  if (first != nullptr && opening != nullptr && std::get<seen::UiPicture>(first->fact).is_blank) {
    as_seen_in(findings.add(ui_blank, {}, "the window of the UI <{}> stays blank", opening->uri), *first)
      .caused_by(opening->uri);
  }
}

} // namespace

void check_running_ui(const Playback& playback, Findings& findings)
{
  report_anomalies(ui_anomalies, playback, findings);
  if (const Observation* refusal = playback.outcome.find<seen::UiRefusal>()) {
    report_ui_refusal(playback, *refusal, findings);
  }
  check_picture(playback, findings);
  // Xlib hears of an error some requests later, so its stack is exact only where it is confirmed.
  playback.outcome.each<seen::XError>([&](const seen::XError& /*fact*/, const Observation& observation) {
    if (is_from_software_driver(observation.stack)) {
      return;
    }
    as_seen_in(findings.add(ui_x_error, {}, "the UI causes the X error {}", observation.text), observation)
      .about(observation.text);
  });
  for (Draft& draft : findings.drafts()) {
    if (draft.has(Trait::stalls) && draft.call == name_of(Call::ui_idle)) {
      draft.advising("the host's own windows stand still until idle() returns; show a menu with no loop of its own, "
                     "and handle its events in later calls");
    }
  }
  if (const Observation* obstacle = playback.outcome.find<seen::UiObstacle>()) {
    findings.skip("ui", obstacle->text);
  }
  if (playback.outcome.has_any<seen::NoDescriptor>()) {
    findings.skip("ui", "a UI could not be loaded");
  }
  playback.outcome.each<seen::Crash>([&](const seen::Crash& fact, const Observation& observation) {
    if (fact.spot == Spot::ui_event || fact.spot == Spot::ui_controller) {
      const std::string_view what = fact.spot == Spot::ui_event ? "the buffer of a port_event() that has returned"
                                                                : "what its controller points to";
      as_seen_in(findings.add(ui_borrowed, {}, "{} uses {}", actor(observation.moment), what), observation)
        .caused_by(what);
    }
  });
}

} // namespace lv2check
