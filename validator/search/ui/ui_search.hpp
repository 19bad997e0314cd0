#pragma once

#include "validator/budgets/ledger.hpp"
#include "validator/picture/picture.hpp"
#include "validator/search/ui/moves.hpp"

#include <cstdint>
#include <deque>
#include <map>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace lv2check {

/// Chooses gestures by how a UI looks, and by where it has answered with a write, a menu or new code. It plays nothing.
///
/// First each likely place is nudged and clicked. Then those that answered get all that a person can do.
class UiSearch {
public:
  /// What a UI writes to: a port, and the parameter if it is one.
  using Target = std::pair<std::uint32_t, std::string>;

  /// `factor` multiplies the budgets.
  UiSearch(Picture picture, std::span<const Area> windows, std::uint64_t factor, Random& random, Ledger& ledger);

  /// The steps for the next script, or none once the search is over.
  std::vector<Step> next();

  /// For the script that was made of them. `steps_with_new_code` are its own. A move that ended it is not made again,
  /// and with `has_met_fault` nor is any other at that control.
  void learn(const Script& script, const Outcome& outcome, std::span<const std::uint32_t> steps_with_new_code,
             bool has_met_fault);

  std::uint64_t gestures() const { return gestures_; }
  const std::set<Target>& moved() const { return moved_; }
  /// A few gestures that have each moved another control.
  const std::vector<Step>& telling_gestures() const { return telling_gestures_; }

private:
  /// A move, and what has to come before it to get to its page of the UI.
  struct Plan {
    Move move;
    Move way{};
    std::size_t rank = 0; ///< The lowest is made first.
  };

  struct Answer {
    bool has_moved_more = false;
    bool has_written = false;
    bool has_new_code = false;
    std::optional<Area> menu{};
  };

  /// A gesture of the script under way.
  struct Made {
    std::size_t plan;
    std::size_t position; ///< In its move. It is past the end for a part of the way.
  };

  std::map<std::size_t, Answer> answers_in(const Outcome& outcome, const std::vector<std::size_t>& gesture_at,
                                           std::span<const std::uint32_t> steps_with_new_code);
  void follow(const Plan& plan, std::size_t position, const Answer& answer);
  void add_page(const Move& way, const Picture& page);
  void avoid(Point place);
  bool is_avoided(const Plan& plan) const;

  Picture picture_;
  std::vector<Area> controls_;
  Random& random_;
  Ledger& ledger_;
  const std::uint64_t allowance_;
  std::uint64_t spent_ = 0; ///< Of that, which is for all but the first sweep.
  std::uint64_t gestures_ = 0;
  std::deque<Plan> queue_;
  std::vector<Plan> under_way_;
  std::vector<Made> made_;
  std::vector<Point> answering_places_;
  std::vector<Area> menus_;
  std::vector<Area> avoided_;
  std::size_t pages_ = 0;
  std::set<Target> moved_;
  std::vector<Step> telling_gestures_;
};

} // namespace lv2check
