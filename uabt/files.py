"""Writing files so that a crash leaves either the old content or the new."""

import errno
import os
import secrets
from collections.abc import Iterable
from pathlib import Path

import platformdirs

from uabt.errors import UabtError
from uabt.messages import say


def cache_folder() -> Path:
    """The folder for everything that can be computed or downloaded again."""
    return Path(os.environ.get("UABT_CACHE_DIR") or platformdirs.user_cache_dir("uabt"))


def real_path(path: Path) -> Path:
    """``path`` with its links followed. How ``Path.resolve`` takes a loop varies with Python."""
    try:
        path.stat()
    except OSError as error:
        if error.errno == errno.ELOOP:
            raise UabtError(
                f"{path} leads into a loop of symbolic links.",
                "mend the link, or name another path.",
            ) from error
    return Path(os.path.realpath(path))


def draft_of(path: Path) -> Path:
    """A hidden, unused name beside ``path``, from which a rename onto it is atomic."""
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(6)}.partial")


def write_atomically(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Create or replace ``path`` in one step, making its folder if need be."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = draft_of(path)
    try:
        with draft.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
            # Otherwise a power cut could leave the new name with an empty file.
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_output(path: Path, content: bytes) -> None:
    """Write a file that the user named with ``--out``."""
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe cannot be replaced, and a folder fails here with its own cause.
            path.write_bytes(content)
        else:
            write_atomically(real_path(path), content)
    except OSError as error:
        raise UabtError(
            f"{path} cannot be written: {error.strerror}.", say("pass another file to {out}.")
        ) from error
