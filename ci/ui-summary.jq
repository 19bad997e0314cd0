def median: sort | .[length / 2 | floor];
def in_a_ui: (.reproducer.method // "") | startswith("ui");

[.bundles[].plugins[].uis[]?] as $uis
| [.bundles[] | .path as $bundle | .plugins[] | .uri as $plugin | .findings[] | select(in_a_ui and .severity != "note")
   | {rule, severity, $bundle, $plugin}] as $findings
| "# The UIs of the corpus",
  "",
  "`ci/ui-corpus` writes this page, and a site with the screenshots. It is from lv2check \(.tool.version) with `--ui` and seed \(.seed).",
  "The [corpus's own page](README.md#uis) has the causes.",
  "",
  "| UIs used | Median gestures | Median seconds to open | Controls | Moved | UIs with every control moved | Median share of the code |",
  "|--:|--:|--:|--:|--:|--:|--:|",
  "| \($uis | length) | \($uis | map(.gestures) | median) | \($uis | map(.open_seconds // empty) | median) "
  + "| \($uis | map(.moved + .unmoved | length) | add) | \($uis | map(.moved | length) | add) "
  + "| \($uis | map(select(.moved != [] and .unmoved == [])) | length) "
  + "| \($uis | map(.coverage // empty | 100 * .reached / .blocks | floor) | median)% |",
  "", "## Findings", "",
  "| Rule | Severity | Findings | Plugins | Bundles |", "|---|---|--:|--:|--:|",
  ($findings | group_by([.severity, .rule]) | sort_by([.[0].severity, -length])[]
   | "| `\(.[0].rule)` | \(.[0].severity) | \(length) | \(map(.plugin) | unique | length) | \(map(.bundle) | unique | length) |"),
  "", "## Not used", "",
  "| Reason | Plugins |", "|---|--:|",
  ([.bundles[].plugins[].skipped[] | select(.check == "ui" and .limit == null) | .reason] | group_by(.) | sort_by(-length)[]
   | "| `\(.[0])` | \(length) |")
