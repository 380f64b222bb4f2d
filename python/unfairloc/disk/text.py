"""Text files in whatever encoding they were saved."""

import codecs
import locale
import re
from pathlib import Path

from unfairloc.disk.source import check_file
from unfairloc.errors import InputError
from unfairloc.values.wording import shown, warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark begins it
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [*(f"cp{n}" for n in (*range(1250, 1259), 874, 932, 936, 949, 950)), "gb18030"]
_SAMPLE_BYTES = 1 << 20
_FOREIGN_WORDS = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\xff ]{0,60}")


def read_utf8(path: Path, max_bytes: int, encoding: str | None = None) -> bytes:
    """The text of a file, as ``as_utf8`` gives it."""
    check_file(path, max_bytes)
    return as_utf8(path.read_bytes(), str(path), encoding)


def as_utf8(data: bytes, source: str, encoding: str | None) -> bytes:
    """The text as valid UTF-8 with no byte-order mark, and ``\\n`` at the end of each line.

    A code page is the one thing that a file does not declare, so guessing it comes with a warning.
    """
    encoding = _declared(data) or encoding
    if encoding or not data.isascii():
        data = _recode(data, encoding or guess_encoding(data, source))
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\r\n", b"\n")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n").removesuffix(b"\x1a")


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero bytes of digits and separators.
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 > 4 * others.count(0):
            return encoding
    return None


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        near = data[max(0, error.start - 15) : error.end + 15]
        raise InputError(
            f"line {line}: not valid {encoding} near {shown(near)}; the file mixes encodings or "
            f"is damaged, so save it again as UTF-8"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"cannot be read in the encoding {shown(encoding)}") from None


def guess_encoding(data: bytes, source: str) -> str:
    """UTF-8 if the text is that; otherwise a code page, with a warning."""
    try:
        data.decode()
    except UnicodeDecodeError as error:
        start = max(0, error.start - _SAMPLE_BYTES // 2)
        line = data.count(b"\n", 0, error.start) + 1
    else:
        return "utf-8"
    sample = data[start : start + _SAMPLE_BYTES]
    lenient = sample.decode(errors="replace")
    invalid = lenient.count("\ufffd")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) >= 3 * invalid:
        return "utf-8"  # with stray bytes, whose place decoding will report
    words = list(dict.fromkeys(_FOREIGN_WORDS.findall(sample)))[:500]
    encoding = _code_page(words)
    if encoding is None or b"\0\0" in sample[:1000]:
        raise InputError(f"line {line}: not text in an encoding that can be told; save it as UTF-8")
    warn(
        f"{source}: not UTF-8, so it was read as {encoding}, which gives "
        f"{shown(words[0].decode(encoding, 'replace').strip())} in line {line}; if that is wrong, "
        f"save the file as UTF-8 or, for a table, set its key 'encoding'"
    )
    return encoding


def _code_page(words: list[bytes]) -> str | None:
    """The likeliest Windows code page. A few Latin names fit many, and then the commonest wins."""
    from charset_normalizer import from_bytes

    sample = b" ".join(words)
    own = locale.getencoding()  # on Windows, the one in which this computer's Excel saves
    if own in _CODE_PAGES and own != "cp1252" and "\ufffd" not in sample.decode(own, "replace"):
        return own
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES, preemptive_behaviour=False)
    best = matches.best()
    mostly_latin = not re.search(rb"[\x80-\xff]{4}|(?:[\x80-\x9f].){3}", sample)
    if mostly_latin and "\ufffd" not in sample.decode("cp1252", "replace"):
        western = from_bytes(sample, cp_isolation=["cp1252"], threshold=1).best()
        central = best and "cp1250" in best.could_be_from_charset
        return "cp1250" if best and central and western and best.chaos < western.chaos else "cp1252"
    return best.encoding if best else None
