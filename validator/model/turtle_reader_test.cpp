#include "fixtures/support/test_effort.hpp"
#include "validator/model/turtle_reader.hpp"
#include "validator/script/random.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>

namespace lv2check {
namespace {

/// Each statement as the text that its three spans cover.
std::string marked_statements(const std::string& turtle)
{
  const SourceFile source{"test.ttl", "@prefix : <urn:> . PREFIX x: <urn:x#>\n" + turtle};
  Graph graph;
  const TurtleDocument document = read_turtle(source, "file:///test.ttl", graph);
  std::string text = document.error ? "error" : "";
  for (const Statement& statement : document.statements) {
    text += fmt::format("{} {} {}|", statement.subject_place().text(), statement.predicate_place().text(),
                        statement.place().text());
  }
  return text;
}

TEST(TurtleReader, PlacesEveryTerm)
{
  EXPECT_EQ(marked_statements(":s a :A,x:B;:p 1.5,-2,.5,1.e3,3.:t :q :a.b."),
            ":s a :A|:s a x:B|:s :p 1.5|:s :p -2|:s :p .5|:s :p 1.e3|:s :p 3|:t :q :a.b|");
}

TEST(TurtleReader, PlacesTermsInsideAndAfterBrackets)
{
  EXPECT_EQ(marked_statements(":s :p [ # [ ;\n :q [] , 1 ; ] , 2 . [ :r 3 ] :t 4 ."),
            ":s :p [|[ :q [|[ :q 1|:s :p 2|[ :r 3|[ :t 4|");
  EXPECT_EQ(marked_statements(":s :p ( 1 ) ; :q 2 ."), ":s :p (|( ( 1|( ( 1|:s :q 2|");
}

TEST(TurtleReader, IsNotMisledByWhatLiteralsAndUrisHold)
{
  EXPECT_EQ(marked_statements(R"(<a#b> :p "x\" ; [" , '''a'b
.'''@en-GB , ""^^<t#u> , "1"^^:t .)"),
            R"(<a#b> :p "x\" ; ["|<a#b> :p '''a'b
.'''@en-GB|<a#b> :p ""^^<t#u>|<a#b> :p "1"^^:t|)");
}

constexpr std::string_view some_prefixes = "@prefix : <urn:> . @prefix a: <urn:a#> .\n";
constexpr std::array some_names{":s", "a:a", "<x>", "<urn:y#z;.>", ":a.b", ":1", "a:", ":\xC3\xA4", R"(:a\,b)"};
constexpr std::array some_literals{
  "1",          "-2.5",        ".5", "1e3", "true", "''", R"("a\"] ; .")", "\"\"\"x\"\n#y\"\"\"", R"("#"@en-GB)",
  R"("1"^^:t)", R"("\\"^^<t>)"};
constexpr std::array some_gaps{" ", "\n", "\t", "\r\n", " # ] \" .\n", "  "};

std::string random_properties(Random& random, int depth)
{
  std::string text;
  for (std::uint32_t left = 1 + random.below(3); left > 0; --left) {
    text += fmt::format("{}{}", random.one_in(5) ? "a" : random.pick(some_names), random.pick(some_gaps));
    for (std::uint32_t objects = 1 + random.below(3); objects > 0; --objects) {
      if (depth < 3 && random.one_in(5)) {
        text += "[" + random_properties(random, depth + 1) + "]";
      } else {
        text += random.one_in(2) ? random.pick(some_names) : random.pick(some_literals);
      }
      text += fmt::format("{}{}", random.pick(some_gaps), objects > 1 ? "," : "");
    }
    text += left > 1 || random.one_in(4) ? ";" : "";
  }
  return text;
}

void expect_parses_to(std::string_view written, Term term, Graph& graph)
{
  if (term.is_blank() || written == "a") {
    EXPECT_TRUE(term.is_blank() ? written == "[" : term.text().ends_with("#type")) << written;
    return;
  }
  const SourceFile alone{"test.ttl", fmt::format("{}:s :p {} .", some_prefixes, written)};
  const std::vector<Statement> statements = read_turtle(alone, "file:///test.ttl", graph).statements;
  EXPECT_TRUE(statements.size() == 1 && statements[0].object == term) << written << " is not " << term.text();
}

TEST(TurtleProperty, EachSpanParsesToItsTerm)
{
  Random random{testing::test_seed(), "turtle"};
  for (std::uint64_t round = 0; round < testing::test_rounds(200) && !HasFailure(); ++round) {
    std::string text{some_prefixes};
    for (int subjects = 0; subjects < 2; ++subjects) {
      text += fmt::format("{} {} .\n", random.pick(some_names), random_properties(random, 0));
    }
    SCOPED_TRACE(text);
    const SourceFile source{"test.ttl", text};
    Graph graph;
    const TurtleDocument document = read_turtle(source, "file:///test.ttl", graph);
    ASSERT_TRUE(!document.error && document.statements.size() >= 2);
    for (const Statement& statement : document.statements) {
      expect_parses_to(statement.subject_place().text(), statement.subject, graph);
      expect_parses_to(statement.predicate_place().text(), statement.predicate, graph);
      expect_parses_to(statement.place().text(), statement.object, graph);
    }
  }
}

TEST(TurtleReader, AnErrorHasALineAndAColumn)
{
  const SourceFile source{"test.ttl", "<s> <p> 1 .\n<ä> <p> y:z ."};
  Graph graph;
  const TurtleDocument document = read_turtle(source, "file:///test.ttl", graph);
  ASSERT_TRUE(document.error);
  EXPECT_EQ(document.error->place.line(), 2U);
  EXPECT_EQ(source.column_at(document.error->place.span.offset), 9U);
  EXPECT_EQ(document.statements.size(), 1U);
}

TEST(TurtleReader, APrefixCanBeDeclaredAgain)
{
  const SourceFile source{"test.ttl", "@prefix a: <urn:1#> . a:s a:p <a:s> . @prefix a: <urn:2#> . a:s a:p 1 ."};
  Graph graph;
  const std::vector<Statement> statements = read_turtle(source, "file:///test.ttl", graph).statements;
  EXPECT_EQ(statements.at(0).subject.text(), "urn:1#s");
  EXPECT_EQ(statements.at(0).object.text(), "a:s");
  EXPECT_EQ(statements.at(1).subject.text(), "urn:2#s");
}

TEST(TurtleReader, AWrittenLabelIsNotABracketsNode)
{
  const SourceFile source{"test.ttl", "_:b1 <urn:p> [] , _:b1 , _:x , _:x ."};
  Graph graph;
  const std::vector<Statement> statements = read_turtle(source, "file:///test.ttl", graph).statements;
  EXPECT_NE(statements.at(0).subject, statements.at(0).object);
  EXPECT_EQ(statements.at(1).subject, statements.at(1).object);
  EXPECT_EQ(statements.at(2).object, statements.at(3).object);
}

TEST(Graph, HoldsEachStatementOnce)
{
  std::string values = "0";
  for (int value = 1; value < 200; ++value) {
    values += fmt::format(", {}", value % 100);
  }
  const SourceFile source{"test.ttl", "<urn:s> <urn:p> " + values + " ."};
  Graph graph;
  graph.add(read_turtle(source, "file:///test.ttl", graph).statements);
  ASSERT_EQ(Graph::about(graph.named_subjects().at(0)).size(), 100U);
  EXPECT_EQ(graph.with_predicate("urn:p").back()->object.integer(), 99);
}

} // namespace
} // namespace lv2check
