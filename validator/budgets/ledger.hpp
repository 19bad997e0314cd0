#pragma once

#include "validator/budgets/budgets.hpp"

#include <cstdint>
#include <string>
#include <vector>

namespace lv2check {

/// The limits that have bitten in checking one plugin.
class Ledger {
public:
  struct Entry {
    const Budget* limit;
    std::uint64_t done;
    std::uint64_t wanted;

    std::string sentence() const;
  };

  /// Nothing is noted if all that was wanted was done. Of several notes on one limit, the worst is kept.
  void note(const Budget& limit, std::uint64_t done, std::uint64_t wanted);

  /// For a limit that has bitten, where nobody can tell how much more was wanted.
  void note(const Budget& limit, std::uint64_t done) { note(limit, done, done + 1); }

  /// In the order of the budgets.
  std::vector<Entry> entries() const;

private:
  std::vector<Entry> entries_;
};

/// The budgets as the manual lists them, in Markdown.
std::string table_of_budgets();

} // namespace lv2check
