"""Words of a suggested command, written so that the user's shell reads them back."""

import os
import re
import shlex
import sys


def quoted(word: str | os.PathLike[str]) -> str:
    """``word`` as one argument. On Windows, cmd and PowerShell share only double quotes."""
    text = os.fspath(word)
    if sys.platform != "win32":
        return shlex.quote(text)
    if re.fullmatch(r"[\w./:\\-]+", text):
        return text
    # Backslashes escape only where they run up to a quote, the closing one included.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""')
    return f'"{escaped}"'
