# Completion for lv2check. Options and rules come from the program itself.
# shellcheck shell=bash

_lv2check() {
  local program=$1 word=$2 previous=$3 commands="diff explain init merge replay rules site" verb=() words
  [[ $COMP_CWORD -gt 1 && " $commands " == *" ${COMP_WORDS[1]} "* ]] && verb=("${COMP_WORDS[1]}")

  if [[ $previous == --ignore || $previous == --error || $previous == --rule || $previous == explain ]]; then
    words=$("$program" rules | cut -d ' ' -f 1)
  elif [[ $previous == --level || $previous == --format ]]; then
    words=$("$program" "${verb[@]}" --help | awk -v option="$previous" '$1 == option { gsub(/\|/, " ", $2); print $2 }')
  elif [[ $word == -* ]]; then
    words=$("$program" "${verb[@]}" --help | awk '$1 ~ /^-/ { gsub(/,/, " ", $1); print $1 }')
  elif ((COMP_CWORD == 1)); then
    words=$commands
  fi
  mapfile -t COMPREPLY < <(compgen -W "${words:-}" -- "$word")
}

complete -o default -F _lv2check lv2check
