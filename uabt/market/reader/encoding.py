"""Works out how a text file's bytes spell its letters."""

import codecs
import re

from uabt.errors import UabtError
from uabt.market.reader.vocabulary import role_of

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = (
    "cp1252",
    "gb18030",
    "cp950",
    "cp932",
    "cp949",
    "cp1251",
    "cp1250",
    "cp1254",
    "mac_roman",
)
_SAMPLE_BYTES = 2**16


def to_utf8(content: bytes, name: str) -> bytes:
    """The same text in UTF-8 with no byte-order mark, and with ``\\n`` ending its lines."""
    if not content.isascii() or b"\0" in content[:_SAMPLE_BYTES]:
        content = _decode(content).encode()
    for line_end in (b"\r\r\n", b"\r\n", b"\r") if b"\r" in content else ():
        content = content.replace(line_end, b"\n")
    content = content.rstrip(b"\0\x1a")
    if b"\0" in content:
        raise UabtError(
            f"{name} holds binary data, not text.", "pass a CSV, TSV, xlsx or Parquet file."
        )
    return content


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    sample = content[:_SAMPLE_BYTES]
    # Digits and separators leave every second byte of UTF-16 zero.
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if sample[start::2].count(0) > len(sample) / 4:
            return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode(max(_CODE_PAGES, key=lambda page: _sense(sample, page)), "replace")


def _sense(sample: bytes, code_page: str) -> tuple[int, bool, bool]:
    """Ranks code pages: the right one spells headings that mean something.

    Statistical detectors go astray here, as a price file has only a handful of letters.
    """
    text = sample.rpartition(b"\n")[0].decode(code_page, errors="replace")
    cells = re.split(r'[,;\t|"\r\n]', text[:4096])
    known = sum(role_of(cell) is not None for cell in set(cells) if not cell.isascii())
    # Western text has its accented letters apart; a run of them is another script misread.
    garbled = re.search("[\xa1-\xff]{4}", text) is not None
    return known, "\ufffd" not in text, not garbled
