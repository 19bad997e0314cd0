#include "validator/budgets/ledger.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace lv2check {

std::string Ledger::Entry::sentence() const
{
  return fmt::format(fmt::runtime(limit->loss), fmt::arg("done", done), fmt::arg("wanted", wanted),
                     fmt::arg("left", wanted - done));
}

void Ledger::note(const Budget& limit, std::uint64_t done, std::uint64_t wanted)
{
  if (done >= wanted) {
    return;
  }
  const auto known =
    std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) { return entry.limit == &limit; });
  if (known == entries_.end()) {
    entries_.push_back({&limit, done, wanted});
  } else if (wanted - done > known->wanted - known->done) {
    *known = {&limit, done, wanted};
  }
}

std::vector<Ledger::Entry> Ledger::entries() const
{
  std::vector<Entry> sorted = entries_;
  const auto place = [](const Entry& entry) { return std::find(budget::all.begin(), budget::all.end(), entry.limit); };
  std::sort(sorted.begin(), sorted.end(),
            [&](const Entry& left, const Entry& right) { return place(left) < place(right); });
  return sorted;
}

std::string table_of_budgets()
{
  std::string table = "| Limit | Amount | What it counts | Minor |\n|---|--:|---|---|\n";
  for (const Budget* row : budget::all) {
    table += fmt::format("| `{}` | {} | {} | {} |\n", row->name, row->amount, row->meaning, row->is_minor ? "yes" : "");
  }
  return table;
}

} // namespace lv2check
