#include "validator/base/files.hpp"
#include "validator/budgets/ledger.hpp"

#include <gtest/gtest.h>

namespace lv2check {
namespace {

TEST(Ledger, KeepsTheGreatestLossOfEachLimitThatBit)
{
  Ledger ledger;
  ledger.note(budget::samples, 24, 24);
  ledger.note(budget::presets, 48, 50);
  ledger.note(budget::presets, 48, 128);
  ledger.note(budget::presets, 48, 60);
  ASSERT_EQ(ledger.entries().size(), 1U);
  EXPECT_EQ(ledger.entries()[0].sentence(), "only 48 of the 128 presets were played, which the seed chose");
}

TEST(Ledger, EachLimitHasANameOfItsOwnAndASentence)
{
  for (const Budget* row : budget::all) {
    EXPECT_EQ(budget::named(row->name), row);
    EXPECT_EQ((Ledger::Entry{row, 1, 2}.sentence().find('{')), std::string::npos) << row->name;
  }
}

TEST(Ledger, TheManualHasEveryLimit)
{
  EXPECT_TRUE(read_file(PROJECT_SOURCE_DIR "/docs/limits.md", 1U << 20U).ends_with(table_of_budgets()))
    << "docs/limits.md has to end with:\n"
    << table_of_budgets();
}

} // namespace
} // namespace lv2check
