#pragma once

#include "validator/protocol/steps.hpp"
#include "validator/script/random.hpp"

#include <vector>

// What a person may do at a place in a UI.
namespace lv2check {

/// Gestures that belong together, such as opening a menu and choosing from it.
using Move = std::vector<Step>;

/// A short drag, which turns a knob and moves a fader of either direction.
Step nudge_at(Point place);

/// For a place that has answered, in a UI of this size. Those that take a control to its ends come first.
std::vector<Move> moves_at(Point place, const Area& ui);

/// Choosing the first, the last and some other entries of a menu, which `opening` opens.
std::vector<Move> choices_from(const Area& menu, const Move& opening);

/// Any gesture near a place.
Step random_gesture(Point place, Random& random);

} // namespace lv2check
