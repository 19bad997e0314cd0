#include "validator/base/source.hpp"
#include "validator/base/symbol_names.hpp"
#include "validator/base/text.hpp"

#include <gtest/gtest.h>

namespace lv2check {
namespace {

TEST(Text, InertEscapesWhatSteersATerminal)
{
  EXPECT_EQ(inert("a\x1b[2J\r\n::error::"), "a\\x1b[2J\\x0d\\x0a::error::");
  EXPECT_EQ(inert("\xC2\x9B \xE4 \xED\xA0\x80"), "\\u009b \\xe4 \\xed\\xa0\\x80");
  EXPECT_EQ(inert("Verstärker 音"), "Verstärker 音");
}

TEST(Text, ShorteningKeepsCharactersWhole)
{
  EXPECT_EQ(shortened("aäb", 2), "a...");
  EXPECT_EQ(shortened("aäb", 4), "aäb");
}

TEST(Text, SuggestsOnlyCloseWords)
{
  const std::vector<std::string_view> words{"minimum", "maximum", "name", "hardRTCapable"};
  EXPECT_EQ(likely_meant("maximun", words), "maximum");
  EXPECT_EQ(likely_meant("nmae", words), "name");
  EXPECT_EQ(likely_meant("HARDRTCAPABLE", words), "hardRTCapable");
  EXPECT_EQ(likely_meant("note", words), std::nullopt);
}

TEST(SourceFile, CountsLinesAndCharacters)
{
  const SourceFile file{"f", "one\r\nä音x\rthree\n" + std::string(3000, ' ') + "äy"};
  EXPECT_EQ(file.line_at(10), 2U);
  EXPECT_EQ(file.column_at(10), 3U);
  EXPECT_EQ((Place{&file, file.line_around(0)}.text()), "one");
  EXPECT_EQ(file.line_at(12), 3U);
  EXPECT_EQ(file.column_at(static_cast<std::uint32_t>(file.text().size() - 1)), 3002U);
}

TEST(SymbolNames, LoseTypesAndCompilerSuffixes)
{
  EXPECT_EQ(readable_function_name("_ZNK4Gate3runEj.isra.0"), "Gate::run");
  EXPECT_EQ(readable_function_name("_ZN12_GLOBAL__N_13mixIfEEvPT_PFviE"), "mix<float>");
  EXPECT_EQ(readable_function_name("_Znam"), "operator new[]");
  EXPECT_EQ(readable_function_name("strdup@GLIBC_2.2.5"), "strdup");
  EXPECT_EQ(readable_function_name("f"), "f");
}

} // namespace
} // namespace lv2check
