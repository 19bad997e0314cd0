#include "checks/data/data_checks.hpp"

namespace lv2check {
namespace {

const Rule syntax{{
  .id = "turtle/syntax",
  .severity = Severity::error,
  .spec = "https://www.w3.org/TR/turtle/#sec-grammar",
  .summary = "Every data file is valid Turtle",
  .help = "hosts stop reading the file here, and lose whatever follows",
  .details = "Only the first error of a file is reported, and the plugins that the file describes are not checked "
             "further, since anything else would follow from it.",
}};

const Rule encoding{{
  .id = "turtle/encoding",
  .severity = Severity::error,
  .spec = "https://www.w3.org/TR/turtle/#sec-mime",
  .summary = "Every data file is UTF-8",
  .help = "Turtle has no other encoding; save the file as UTF-8",
  .details = "A UTF-8 byte-order mark and CRLF line endings are fine.",
}};

const Rule nesting{{
  .id = "turtle/nesting",
  .severity = Severity::error,
  .spec = "https://www.w3.org/TR/turtle/#unlabeled-bnodes",
  .summary = "Brackets nest at most 128 deep",
  .help = "a host's parser recurses for each level and can run out of stack; look for brackets that are never closed",
}};

const Rule& rule_for(TurtleError::Kind kind)
{
  switch (kind) {
  case TurtleError::Kind::encoding: return encoding;
  case TurtleError::Kind::too_deep: return nesting;
  case TurtleError::Kind::syntax: break;
  }
  return syntax;
}

} // namespace

void check_turtle(const Bundle& bundle, Findings& findings)
{
  for (const TurtleError& error : bundle.turtle_errors) {
    Draft& draft =
      findings.add(rule_for(error.kind), error.place, "{}", error.description).caused_by(error.description);
    if (!error.advice.empty()) {
      draft.advising(error.advice);
    }
  }
}

} // namespace lv2check
