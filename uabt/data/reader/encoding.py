"""Turns a text file's bytes into UTF-8."""

import io
import itertools
import json
import re

import chardetng_py
import webencodings

from uabt.errors import UabtError
from uabt.messages import say

# The euro, pound and yen signs and the hard space of Windows, which pass for letters elsewhere.
_BESIDE_NUMBERS = b"\x80\xa3\xa5\xa0"


def to_utf8(content: bytes, name: str, encoding: str | None) -> bytes:
    """The same text in UTF-8 with no byte-order mark, and with ``\\n`` ending its lines."""
    # JSON's rule tells UTF-16 and UTF-32 from single bytes, with a byte-order mark or without.
    unicode = json.detect_encoding(content)
    if known := encoding if unicode == "utf-8" else unicode:
        content = content.decode(known, "replace").encode(errors="replace")
    elif not content.isascii():
        lines = (line for line in io.BytesIO(content) if not line.isascii())
        words = (word for line in lines for word in re.split(rb"\d+", line))
        telling = (word for word in words if not word.translate(None, _BESIDE_NUMBERS).isascii())
        sample = b" ".join(itertools.islice(telling, 1000))
        guess = chardetng_py.detect(sample, allow_utf8=bool(sample))
        content = webencodings.decode(content, guess)[0].encode()
    for line_end in (b"\r\r\n", b"\r\n", b"\r") if b"\r" in content else ():
        content = content.replace(line_end, b"\n")
    content = content.rstrip(b"\0\x1a")
    if b"\0" in content:
        raise UabtError(
            f"{name} holds binary data, not text.",
            say("pass a CSV, TSV, xlsx or Parquet file, or name its {encoding}."),
        )
    return content
