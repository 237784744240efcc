"""click's completion, with scripts of our own: its scripts break a name like ISS (ZARYA) apart."""

import io
import os
import re
import shlex
from contextlib import redirect_stderr, redirect_stdout, suppress

from click import shell_completion
from click.shell_completion import CompletionItem, split_arg_string

VARIABLE = "_TRACKER_COMPLETE"
_FLAG = re.compile(r"^--[^=]+=")

_BASH = r"""%(complete_func)s() {
    local -a lines
    mapfile -t lines < <(env %(complete_var)s=bash_complete COMP_TAIL="$2" COMP_TYPE="$COMP_TYPE" \
        COMP_LINE="${COMP_LINE:0:COMP_POINT}" "${1/#\~/$HOME}" 2>/dev/null)
    case ${lines[0]-} in
        file,*) compopt -o default ;;
        dir,*) compopt -o dirnames ;;
        plain,*) COMPREPLY=("${lines[@]#plain,}") ;;
    esac
}
complete -F %(complete_func)s %(prog_name)s
"""

_ZSH = r"""#compdef %(prog_name)s
%(complete_func)s() {
    local -a lines plain described
    local kind value about
    lines=("${(@f)$(env %(complete_var)s=zsh_complete \
        COMP_LINE="${words[1,CURRENT-1]} $QIPREFIX$PREFIX" ${(Q)~words[1]} 2>/dev/null)}")
    compset -P 1 '--[^=]#='
    for kind value about in "${lines[@]}"; do
        case $kind in
            file) _files; return ;;
            dir) _files -/; return ;;
            plain) [[ $about == _ ]] && plain+=("$value") || described+=("$value:$about") ;;
        esac
    done
    (( $#described )) && _describe -V %(prog_name)s described
    compadd -M 'm:{[:lower:][:upper:]}={[:upper:][:lower:]}' -a plain ||
        compadd -U -i "$IPREFIX" -a plain  # That pattern knows only the cases of ASCII.
    (( compstate[nmatches] ))
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    %(complete_func)s "$@"
else
    (( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
    compdef %(complete_func)s %(prog_name)s
fi
"""

_FISH = r"""function %(complete_func)s
    set -l words (commandline -opc)
    set -l word (commandline -ct)
    set -l flag (string match -r -- '^--[^=]+=' $word)
    for line in (env %(complete_var)s=fish_complete COMP_LINE=(commandline -cp | string collect) \
            (string replace -r -- '^~' $HOME $words[1]) 2>/dev/null)
        set -l item (string split -m 1 , -- $line)
        switch $item[1]
            case file
                printf '%%s\n' "$flag"(__fish_complete_path $item[2])
            case dir
                printf '%%s\n' "$flag"(__fish_complete_directories $item[2])
            case plain
                printf '%%s\n' "$flag$item[2]"
        end
    end
end
complete --no-files --command %(prog_name)s --arguments '(%(complete_func)s)'
"""


class _Shell(shell_completion.ShellComplete):
    """A shell whose script gives COMP_LINE, the text before the cursor, or click's variables."""

    def source(self) -> str:
        return self.source_template % self.source_vars()

    def get_completion_args(self) -> tuple[list[str], str]:
        if "COMP_WORDS" in os.environ:
            return super().get_completion_args()
        words = _words(os.environ["COMP_LINE"])
        return words[1:-1], words[-1]

    def get_completions(self, args: list[str], incomplete: str) -> list[CompletionItem]:
        """Return nothing if the database or a plugin fails. The command itself will say why."""
        unseen = io.StringIO()
        with suppress(Exception), redirect_stdout(unseen), redirect_stderr(unseen):
            return super().get_completions(args, incomplete)
        return []


class Bash(_Shell, shell_completion.BashComplete):
    """Completion for bash."""

    source_template = _BASH

    def get_completions(self, args: list[str], incomplete: str) -> list[CompletionItem]:
        """Return completions ready for the line, since bash puts them there as they are."""
        items = super().get_completions(args, incomplete)
        is_only_listed = os.environ.get("COMP_TYPE") == str(ord("?"))
        if "COMP_TAIL" not in os.environ or is_only_listed or not items or items[0].type != "plain":
            return items
        line = os.environ["COMP_LINE"]
        head = line.removesuffix(os.environ["COMP_TAIL"])
        typed, kept = (_FLAG.sub("", _words(text)[-1]) for text in (line, head))
        names = [item.value for item in items]
        if len({name[: len(typed)] for name in names}) > 1:
            # Bash would cut what was typed back to where their cases differ.
            names = [typed + name[len(typed) :] for name in names]
        quote = _open_quote(head)
        return [CompletionItem(_quoted(name[len(kept) :], quote)) for name in names]


class Zsh(_Shell, shell_completion.ZshComplete):
    """Completion for zsh."""

    source_template = _ZSH


class Fish(_Shell, shell_completion.FishComplete):
    """Completion for fish."""

    source_template = _FISH

    def get_completions(self, args: list[str], incomplete: str) -> list[CompletionItem]:
        """Keep the case that was typed. Fish only adds to a word with a bracket in it."""
        items, typed = super().get_completions(args, incomplete), _FLAG.sub("", incomplete)
        if re.search(r"[$*?(){}]", typed):
            for item in items:
                item.value = typed + item.value[len(typed) :]
        return items


SHELLS: dict[str, type[_Shell]] = {"bash": Bash, "zsh": Zsh, "fish": Fish}


def register_shells() -> None:
    """Have click use our scripts in place of its own."""
    for shell in SHELLS.values():
        shell_completion.add_completion_class(shell)


def _words(line: str) -> list[str]:
    """Split a line into words. The last is the one being typed, and is empty after a space."""
    *words, last = split_arg_string(line + "x")
    return [*words, last[:-1]]


def _open_quote(head: str) -> str:
    try:
        shlex.split(head)
    except ValueError:
        return head[-1] if head.endswith(("'", '"')) else ""
    return ""


def _quoted(text: str, quote: str) -> str:
    """Quote text for bash, after an open `quote` or none."""
    if not quote:
        return re.sub(r"[^\w.,/+-]", r"\\\g<0>", text)
    text = re.sub("'" if quote == "'" else r'["$`\\!]', rf"{quote}\\\g<0>{quote}", text)
    # Readline takes a quote at either end for the user's own, and drops or omits one there.
    opening = quote if text.startswith(quote) else ""
    closing = quote if text.endswith(quote) else ""
    return opening + text + closing
