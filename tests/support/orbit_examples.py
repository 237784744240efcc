"""The examples that the help of `tracker orbit` prints."""

import re

from tracker.cli.commands.orbit import command


def examples(name):
    text = command.commands[name].help.replace("\\\n", " ")
    return re.findall(r"^ *tracker (orbit .*)", text, re.M)
