#pragma once

#include "validator/protocol/ui_steps.hpp"

#include <functional>

namespace lv2check::runner {

/// Makes gestures with the pointer and the keyboard.
class Hand {
public:
  /// `let_ui_answer` is called while a button is down, since a UI looks different then.
  explicit Hand(std::function<void()> let_ui_answer) : let_ui_answer_{std::move(let_ui_answer)} {}

  void operator()(const step::Click& click) const;
  void operator()(const step::Drag& drag) const;
  void operator()(const step::Wheel& wheel) const;
  void operator()(const step::Type& typing) const;

private:
  std::function<void()> let_ui_answer_;
};

// Any thread may call these two.
void move_pointer(Point point);
void press_key(std::string_view name);

} // namespace lv2check::runner
