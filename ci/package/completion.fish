# Completion for lv2check.

function __lv2check_candidates
    set -l folder (dirname (status filename))
    set -l word (commandline --current-token --cut-at-cursor)
    $folder/../../../libexec/lv2check/lv2check-complete (commandline --tokenize --current-process --cut-at-cursor) "$word" 2>/dev/null
end

complete --command lv2check --arguments '(__lv2check_candidates)'
