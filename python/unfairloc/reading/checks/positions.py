"""A number that picks a site by its position, where it could be a site's name."""

from collections.abc import Sequence

from unfairloc.errors import InputError
from unfairloc.values.fields import is_integer
from unfairloc.values.wording import shown, warn


def question_positions(key: str, given: object, names: Sequence[str] | None) -> None:
    """Warns where the two readings differ, and refuses a number that can only be a name."""
    if not names or isinstance(given, str | bool):
        return
    numbered = {name.lstrip("0") or "0": at for at, name in enumerate(names) if name.isdigit()}
    if is_integer(given) and given == 1 and "1" in numbered:
        warn(
            f"[sites] {key}: 1 means yes for every site, not a name or a position; write true, or "
            f'["1"] for the site of that name'
        )
    listlike = isinstance(given, list | tuple) or getattr(given, "ndim", 0) == 1
    entries: list[object] = list(given) if listlike else []  # type: ignore[call-overload]
    picks = [int(entry) for entry in entries if is_integer(entry) and abs(int(entry)) < 10**30]
    for number in picks:
        if (named := numbered.get(str(number), number)) == number:
            continue
        advice = f'for the site that is named so, write "{names[named]}" in quotes'
        if number >= len(names):
            raise InputError(
                f"[sites] {key}: {number} is a position, and they end at {len(names) - 1}; {advice}"
            )
        warn(
            f"[sites] {key}: {number} was read as a position, counted from 0, which is the site "
            f"{shown(names[number])}; {advice}"
        )
        return
