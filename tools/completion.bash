# Bash completion for shrew. It asks the program for its commands and options, so it cannot go stale.
# shellcheck shell=bash

_shrew() {
  local program=$1 word=$2 previous=$3 choices
  if [ "$COMP_CWORD" -eq 1 ]; then
    choices=$("$program" --help 2> /dev/null | grep -oE -- '^  [a-z]+|--[a-z]+')
  else
    local help
    help=$("$program" "${COMP_WORDS[1]}" --help 2> /dev/null)
    if [[ $word == -* ]]; then
      choices=$(grep -oE -- '^  -[^ ]+' <<< "$help" | tr , ' ')
    elif [[ $previous == --* ]]; then
      # Values such as auto|mmap|read. Anything else falls back to file names.
      choices=$(sed -nE "s/^  ([^ ]+,)?${previous//[^a-z0-9-]/} ([a-z0-9-]+\|[a-z0-9|-]+).*/\2/p" <<< "$help" | tr '|' ' ')
    fi
  fi
  mapfile -t COMPREPLY < <(compgen -W "${choices-}" -- "$word")
}

complete -o default -F _shrew shrew
