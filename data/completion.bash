# Completion for slowflow-cli. The words come from the program's own help.
_slowflow_cli() {
  local current=${COMP_WORDS[COMP_CWORD]} words=

  if [[ $current == -* ]]; then
    words=$(slowflow-cli --help | sed -n 's/^  \(--[a-z-]*\) .*/\1/p')
  elif ((COMP_CWORD == 1)); then
    words=$(slowflow-cli --help | sed -n 's/^  \([a-z][a-z-]*\) .*/\1/p')
  elif ((COMP_CWORD == 2)) && [[ ${COMP_WORDS[1]} == lesson ]]; then
    words=$(slowflow-cli lesson)
  elif ((COMP_CWORD == 2)); then
    words=$(slowflow-cli list)
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _slowflow_cli slowflow-cli
