_pvas() {
    local word=${2-} previous=${3-} command= words= files= each
    for each in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        case $each in @COMMANDS@) command=$each; break ;; esac
    done
    # Bash reads `--flag=value` as three words.
    if [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD-2]}; fi

    case $command,$previous,$word in
@CASES@
    esac

    COMPREPLY=()
    if [[ -z $files ]]; then
        compopt +o default 2>/dev/null
        COMPREPLY=($(compgen -W "$words" -- "$word"))
    elif ((BASH_VERSINFO[0] >= 4)); then
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -f -- "$word")
    fi
    return 0
}

complete -F _pvas -o default pvas
