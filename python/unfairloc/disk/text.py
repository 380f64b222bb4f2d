"""Text files in whatever encoding they were saved."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from unfairloc.disk.source import check_file
from unfairloc.errors import InputError
from unfairloc.values.wording import shown, warn

# Unicode, and one Windows code page a script: a few names cannot tell two Latin ones apart.
_ENCODINGS = [
    *("utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"),
    *("cp1252", "cp1251", "cp1253", "cp932", "cp949", "cp950", "gb18030"),
]
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_FOREIGN_NAME = re.compile(r"[\w ]{0,20}[^\0-\x7f][^\0\t\r\n,;|\"]{0,40}")


def read_utf8(path: Path, max_bytes: int) -> bytes:
    """The text of a file, as ``as_utf8`` gives it."""
    check_file(path, max_bytes)
    return as_utf8(path.read_bytes(), str(path), None)


def as_utf8(data: bytes, source: str, encoding: str | None) -> bytes:
    """The text as valid UTF-8 with no byte-order mark, and ``\\n`` at the end of each line."""
    if not encoding or data.startswith(_MARKS):  # a file that was saved again outranks its old key
        encoding = encoding_of(data, source)
    try:
        data = data.decode(encoding).removeprefix("\ufeff").encode()
    except (LookupError, ValueError) as error:
        cause = str(error)[:200]
        raise InputError(f"cannot be read in the encoding {shown(encoding)}: {cause}") from None
    data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
    return data.replace(b"\r", b"\n").removesuffix(b"\x1a")


def encoding_of(data: bytes, source: str) -> str:
    """UTF-8 if the text is that, or charset-normalizer's guess. A code page draws a warning."""
    # Asked about valid UTF-8, the library takes one short table in ten for some code page.
    with suppress(UnicodeDecodeError):
        if "\0" not in data.decode()[:1000]:  # UTF-16 passes for UTF-8 with zero bytes
            return "utf-8"
    from charset_normalizer import from_bytes

    guess = from_bytes(
        data, threshold=1, cp_isolation=_ENCODINGS, preemptive_behaviour=False
    ).best()
    if guess is None:
        raise InputError("not text in an encoding that can be told; save it as UTF-8")
    if not guess.encoding.startswith("utf") and (name := _FOREIGN_NAME.search(str(guess))):
        line = name.string.count("\n", 0, name.start()) + 1
        warn(
            f"{source}: not UTF-8, so it was read as {guess.encoding}, which gives "
            f"{shown(name[0].strip())} in line {line}; if that is wrong, save the file as UTF-8 "
            f"or, for a table, set its key 'encoding'"
        )
    return guess.encoding
