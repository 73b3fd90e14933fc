"""Reads what a command printed."""

import re
import shlex

COMMAND = re.compile(r"(?m)^ {10}uabt (.*)")


def widest(printed):
    """The next command is left whole, so that it can be pasted."""
    return max(map(len, COMMAND.sub("", printed).splitlines()))


def next_command(printed):
    return shlex.split(COMMAND.search(printed)[1])


def unwrapped(printed):
    return " ".join(printed.split())
