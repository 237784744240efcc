"""The command `tracker completion`."""

import click

from tracker.cli.commands.completion.shells import SHELLS, VARIABLE


@click.command("completion")
@click.argument("shell", type=click.Choice(list(SHELLS), case_sensitive=False))
@click.pass_context
def command(ctx: click.Context, shell: str) -> None:
    """Print the script that makes Tab complete in your shell.

    It completes commands, options, files, and stored satellites, stations and groups. To switch
    it on, put a line in your shell's start-up file:

    \b
      ~/.bashrc                   eval "$(tracker completion bash)"
      ~/.zshrc                    eval "$(tracker completion zsh)"
      ~/.config/fish/config.fish  tracker completion fish | source
    """
    click.echo(SHELLS[shell](ctx.find_root().command, {}, "tracker", VARIABLE).source(), nl=False)
