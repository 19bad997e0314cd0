def counting($severity): .findings[] | select(.severity == $severity and .suppressed == null);

def rows($severity):
  [.bundles[] | .path as $bundle | (., .plugins[]) | (.uri // $bundle) as $subject
   | counting($severity) | {rule, $bundle, $subject}]
  | group_by(.rule) | sort_by(-length)[]
  | "| `\(.[0].rule)` | \(length) | \(map(.subject) | unique | length) | \(map(.bundle) | unique | length) |";

def table($title; $severity):
  "", "## \($title)", "", "| Rule | Findings | Plugins or bundles | Bundles |", "|---|--:|--:|--:|", rows($severity);

def confirmed($name):
  . as $all | ["confirmed", "unconfirmed", "refused"] | map(. as $result | $all | map(select(.result == $result)) | length)
  | "| \($name) | \(add) | \(map(tostring) | join(" | ")) |";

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
"", "## Run-time errors in C", "",
"Each is written with `replay --emit-c`, built, and run apart from lv2check.", "",
"| Rule | Errors | Shown by the C program | Not shown | Cannot be written in C |", "|---|--:|--:|--:|--:|",
($confirmations | confirmed("All")),
($confirmations | group_by(.rule) | sort_by(-length)[] | confirmed("\(.[0].rule)")),
table("Warnings"; "warning"),
"", "## Warnings about sound in a second host", "",
"Each is played and measured again by `ci/confirm-sound`, which shares no code with lv2check.", "",
"| Rule | Warnings | Heard there too | Not heard | Cannot be played there |", "|---|--:|--:|--:|--:|",
($opinions | confirmed("All")),
($opinions | group_by(.rule) | sort_by(-length)[] | confirmed("\(.[0].rule)"))
