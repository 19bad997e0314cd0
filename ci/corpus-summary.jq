def counting($severity): .findings[] | select(.severity == $severity and .suppressed == null);

def rows($severity):
  [.bundles[] | .path as $bundle | (., .plugins[]) | (.uri // $bundle) as $subject
   | counting($severity) | {rule, $bundle, $subject}]
  | group_by(.rule) | sort_by(-length)[]
  | "| `\(.[0].rule)` | \(length) | \(map(.subject) | unique | length) | \(map(.bundle) | unique | length) |";

def table($title; $severity):
  "", "## \($title)", "", "| Rule | Findings | Plugins or bundles | Bundles |", "|---|--:|--:|--:|", rows($severity);

def having($status): [.bundles[].plugins[] | select(.status == $status)] | length;

"# Corpus summary",
"",
"`ci/corpus` writes this page. It is from lv2check \(.tool.version) at level \(.level), with seed \(.seed).",
"",
"| Bundles | Plugins | Pass | Fail | Incomplete | Errors | Intermittent errors | Warnings |",
"|--:|--:|--:|--:|--:|--:|--:|--:|",
"| \(.bundles | length) | \(.summary.plugins) | \(having("pass")) | \(having("fail")) | \(having("incomplete")) "
+ "| \(.summary.errors) | \([.bundles[].plugins[] | counting("error") | select(.intermittent)] | length) "
+ "| \(.summary.warnings) |",
table("Errors"; "error"),
table("Warnings"; "warning")
