"""Columns with spaces between them, as programs print tables."""

import io
import re
from collections.abc import Callable
from itertools import islice

import numpy as np

from unfairloc.tables.header import SEARCHED_ROWS, Merit, Recognise, find_header

Split = Callable[[str], list[str]]
_WORD = re.compile(r'"(?:[^"]|"")*"(?!\S)|\S+')
_MAX_WIDTH = 100_000


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    words = _WORD.findall(line)
    return [w[1:-1].replace('""', '"') if w[0] == w[-1] == '"' else w for w in words]


def _phrases(line: str) -> list[str]:
    """Split where there is more than one space."""
    return re.split(r"\s{2,}|\t", line.strip())


def spaced_header(data: bytes, recognise: Recognise, to_beat: Merit) -> int | None:
    """The line of the header, if spaces give a better one than any separator does."""
    lines = [line[:_MAX_WIDTH].decode(errors="ignore") for line in _top(data)]
    if to_beat[0] and to_beat[1] > 1:
        return None
    headers = [
        find_header(
            ((n, split(text)) for n, text in enumerate(lines, 1) if text.strip()), recognise
        )
        for split in (_words, _phrases)
    ]
    (known, width), line, _ = max(headers, key=lambda header: header[0])
    if known > max(to_beat[0], to_beat[1] > 1):
        return line
    quoted = any(re.search(r'" +\S', text) for text in lines)
    even = {len(_words(text)) for text in lines if text.strip()} == {width}
    return line if (even or quoted) and not to_beat[0] and to_beat[1] <= 1 < width else None


def _top(data: bytes) -> list[bytes]:
    return list(islice(io.BytesIO(data), 2 * SEARCHED_ROWS))


def with_tabs(data: bytes, header: int) -> bytes:
    """The text with a tab between cells, found in the way that suits most lines."""
    lines = data.decode().split("\n")
    body = [line for line in lines[header - 1 :] if line.strip()]
    sample = body[:: 1 + len(body) // 5000]

    def fit(split: Split) -> tuple[int, int]:
        width = len(split(body[0]))
        rows = [cells for cells in map(split, sample[1:]) if all(cells) and width > 1]
        numbered = sum(len(cells) == width + 1 and cells[0].isdigit() for cells in rows)
        even = sum(len(cells) == width for cells in rows)
        return even or (numbered if split is _words and _counts(body[1:]) else 0), width

    split = max((_words, _phrases, _aligned(body)), key=fit)
    return "\n".join("\t".join(map(_quoted, split(line))) for line in lines).encode()


def _counts(lines: list[str]) -> bool:
    return [line.split()[0].strip('"') for line in lines[:2]] in (["0", "1"], ["1", "2"])


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if '"' in cell or "\t" in cell else cell


def _aligned(lines: list[str]) -> Split:
    """Cuts at the places that are blank all the way down, for names that have spaces in them."""
    header, *rows = lines
    rows = [row for row in rows[:: 1 + len(rows) // 5000] if len(row) <= 2 * len(header) < 2000]
    rows = [row for row in rows if len(row.split()) >= len(_phrases(header))]
    while len(rows) > 1 and _digits(rows[-1]) < _digits(rows[len(rows) // 2]) / 2:
        rows.pop()  # notes
    width = max(map(len, [header, *rows]))
    above, below = _inked([header], width), _inked(rows, width)
    edges = np.flatnonzero(np.diff(above | below, prepend=False, append=False))
    spans: list[list[int]] = edges.reshape(-1, 2).tolist()
    while len(spans) > 1:  # a word with no heading, or a heading with no cells, joins its neighbour
        whole = [bool(above[a:b].any() and below[a:b].any()) for a, b in spans]
        whole[0] = whole[0] or _counts(rows)
        if all(whole):
            break
        at = whole.index(False)
        gaps = [
            spans[k + 1][0] - spans[k][1] if 0 <= k < len(spans) - 1 else width
            for k in (at - 1, at)
        ]
        left = (
            at - 1 if gaps[0] < gaps[1] or (gaps[0] == gaps[1] and not header[0].isspace()) else at
        )
        spans[left : left + 2] = [[spans[left][0], spans[left + 1][1]]]
    cuts = [0, *(start for start, _ in spans[1:])]

    def split(line: str) -> list[str]:
        if any(line[cut - 1 : cut].strip() for cut in cuts[1:]):
            return [line]  # out of line with the others
        return [line[a:b].strip() for a, b in zip(cuts, [*cuts[1:], None], strict=True)]

    return split


def _digits(line: str) -> int:
    return sum(word[-1].isdigit() for word in line.split())


def _inked(lines: list[str], width: int) -> np.typing.NDArray[np.bool_]:
    """For each place in a line, whether any of the lines has a character there."""
    codes = np.array([line.ljust(width) for line in lines], f"U{width}").view(np.uint32)
    return np.asarray((codes.reshape(-1, width) > ord(" ")).any(axis=0))
