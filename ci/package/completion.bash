# Completion for lv2check.
# shellcheck shell=bash

_lv2check() {
  local helper=${BASH_SOURCE[0]%/*}/../../../libexec/lv2check/lv2check-complete
  mapfile -t COMPREPLY < <("$helper" "${COMP_WORDS[@]:0:COMP_CWORD+1}" 2>/dev/null)
}

complete -o default -F _lv2check lv2check
