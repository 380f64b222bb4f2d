"""Rows that are no data: units and labels below the header, and notes below the table."""

import re
from collections.abc import Callable, Collection

from unfairloc.errors import InputError
from unfairloc.tables.cells import clean, is_missing
from unfairloc.tables.header import question_cut_off
from unfairloc.tables.numerals import is_number
from unfairloc.tables.table import Table
from unfairloc.tables.units import multiplier
from unfairloc.values.wording import shown, warn

_MOST_LABELS, _MOST_NOTES = 5, 300
_RULE = re.compile(r"[-=_:+ ]*[-=_]{3}[-=_:+ ]*")
_LABEL = re.compile(
    r"[-\u2013]?|[(\[<#].*|units?:?|text|str(ing)?|chr|name|id|label|geography", re.I
)
_FAULTY = re.compile(r"\W?\d|#\w|.[\d.,]+$")  # a number gone wrong, or a formula
_FULL_SHEETS = (1 << 16, 1 << 20)  # the last row that Excel has, of old and now
_SOURCE = r"(data )?(sources?|(foot)?notes?|copyright|quelle|fuente|fonte|bron|källa|kilde)\b"
_SURE_NOTE = re.compile(rf"©|{_SOURCE} ?:|(?!.*total)[^:]{{1,40}}:$", re.IGNORECASE)
_NOTE = re.compile(rf"[*#†‡¹²³]|[(\[]?\w[)\]] |\(?\d+ rows?\b|[^:]{{1,40}}: |{_SOURCE}", re.I)


def without_non_data_rows(
    table: Table, numeric: Collection[int], is_known: Callable[[int], bool] = lambda row: False
) -> Table:
    """The rows of data. ``numeric`` are the columns in which those have numbers.

    A row that could be a place whose numbers are missing is never dropped in silence, and one
    whose names ``is_known`` is never dropped.
    """
    start, stop = 0, len(table.rows)
    if table.typed_by_hand and numeric:
        while start < min(stop - 1, _MOST_LABELS) and _is_label(table, start, numeric):
            if is_known(start):
                break
            start += 1
        notes = range(_end_of_data(table, start, numeric), stop)
        stop = max(filter(is_known, notes), default=notes.start - 1) + 1
        question_cut_off(table.source, map(table.row, range(stop, notes.stop)))
        if table.rows[-1] in _FULL_SHEETS:
            warn(f"{table.place(-1)}: a spreadsheet ends here, so the table may have been cut off")
    for number, fault in table.uneven.items():
        if table.rows[start] <= number <= table.rows[stop - 1]:
            raise InputError(f"{table.source}: {fault}")
    for row in range(start):
        _question_label(table, row, numeric)
    return table.part(start, stop) if (start, stop) != (0, len(table.rows)) else table


def _is_label(table: Table, row: int, numeric: Collection[int]) -> bool:
    texts = table.row(row)
    if _RULE.fullmatch("".join(texts)):
        return True
    words = [texts[at] for at in numeric if not is_missing(texts[at])]
    if _is_plain_label(texts, numeric):
        return (bool(words) or "-" in texts) and not any(map(is_number, texts))
    # With a name in front, "12 people" is a faulty number, and "many" alone may be one.
    return bool(words) and not any(map(_FAULTY.match, words)) and not any(map(is_number, texts))


def _is_plain_label(texts: list[str], numeric: Collection[int]) -> bool:
    """Whether the row has no name, so that it cannot be a place."""
    names = [text for at, text in enumerate(texts) if at not in numeric and text]
    return not names or bool(_LABEL.fullmatch(names[0]))


def _question_label(table: Table, row: int, numeric: Collection[int]) -> None:
    texts = table.row(row)
    if scaled := [texts[at] for at in numeric if multiplier(texts[at])]:
        warn(f"{table.place(row)}: the unit {shown(scaled[0])} is not applied to the numbers below")
    elif not _is_plain_label(texts, numeric) and not _RULE.fullmatch("".join(texts)):
        _say_skipped(table, row, "labels")


def _say_skipped(table: Table, row: int, kind: str) -> None:
    text = ", ".join(filter(None, table.row(row)))
    warn(
        f"{table.place(row)}: {shown(text)} has no numbers, so it was skipped as {kind}; if it is "
        f"a place, fill it in"
    )


def _end_of_data(table: Table, start: int, numeric: Collection[int]) -> int:
    """The first of the notes, which follow the last row that is plainly data."""
    count = end = len(table.rows)
    while end > max(start + 1, count - _MOST_NOTES) and not _is_data(table, end - 1, numeric):
        end -= 1
    for row in range(end, count):
        if _is_note(table, row, numeric):
            return row
        lone = (sum(map(bool, table.row(below))) == 1 for below in range(row, count))
        if len(numeric) > 1 and all(lone) and not _has_number(table, row, numeric):
            _say_skipped(table, row, "a note")
            return row
    return count


def _has_number(table: Table, row: int, numeric: Collection[int]) -> bool:
    return any(is_number(table.cell(row, at)) for at in numeric)


def _first_text(table: Table, row: int) -> str:
    return next(filter(None, (clean(column[row]) for column in table.columns)), "")


def _is_data(table: Table, row: int, numeric: Collection[int]) -> bool:
    if table.rows[row] in table.uneven or not _has_number(table, row, numeric):
        return False
    complete = len(numeric) > 1 and all(is_number(table.cell(row, at)) for at in numeric)
    return complete or not _marked(_SURE_NOTE, table, row)


def _marked(mark: re.Pattern[str], table: Table, row: int) -> bool:
    """Whether the row begins as notes do, and the names in the middle of the table do not."""
    own, usual = (_first_text(table, at) for at in (row, row // 2))
    return bool(mark.match(own)) and not mark.match(usual)


def _is_note(table: Table, row: int, numeric: Collection[int]) -> bool:
    texts = list(filter(None, table.row(row)))
    if not texts or _RULE.fullmatch("".join(texts)) or _marked(_SURE_NOTE, table, row):
        return True
    prose = len(texts) == 1 or table.rows[row] in table.uneven
    if _has_number(table, row, numeric):
        return prose and _marked(_NOTE, table, row)
    if prose and len(" ".join(texts).split()) > 5:
        return True
    signs = prose, _is_set_off(table, row), _marked(_NOTE, table, row)
    return sum(signs) > 1


def _is_set_off(table: Table, row: int) -> bool:
    """Whether more empty rows stand above this one than above the one before."""
    before = table.rows[row - 1] - table.rows[row - 2] if row > 1 else 1
    return bool(table.rows[row] - table.rows[row - 1] > before)
