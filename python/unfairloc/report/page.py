"""A result as one HTML file that opens offline."""

from __future__ import annotations

import base64
import hashlib
import math
import re
from dataclasses import replace
from importlib import resources
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from unfairloc.disk.atomic import atomic_write, check_writable
from unfairloc.errors import InputError
from unfairloc.follower.evaluation import with_baseline
from unfairloc.plot import canvas, plot_bounds
from unfairloc.report import answer, grids, inputs, mapping, risk
from unfairloc.results import drawing, summary, text
from unfairloc.results.change import can_close, can_move, has_stores
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result, Status
from unfairloc.results.stress import Stress
from unfairloc.results.table import Table
from unfairloc.studies.explanation import explain, undone_changes
from unfairloc.studies.uncertain.stressing import with_cheaper, with_stress
from unfairloc.values import fields, settings
from unfairloc.values.extras import optional_module
from unfairloc.values.paths import PathLike, as_path
from unfairloc.values.version import __version__
from unfairloc.values.wording import counted, shown

MARGINS_SECONDS = 10.0
STRESS_SECONDS = 5.0
EXPLAIN_SECONDS = 30.0

_EXTRA = "unfairloc[report]"
_COLOURS = {
    "leader": drawing.LEADER,
    "leader-tint": drawing.LEADER_TINT,
    "follower": drawing.FOLLOWER,
    "follower-tint": drawing.FOLLOWER_TINT,
    **{f"share{at}": colour for at, colour in enumerate(drawing.SHARE_BANDS.values())},
}
_HOST = re.compile(r"[A-Za-z0-9.-]+(:\d+)?")
_LOOSE_FILES = re.compile(r"url\(images/[^)]*\)|//# sourceMappingURL=.*")
_OSM = "\u00a9 OpenStreetMap contributors", "https://www.openstreetmap.org/copyright"


class Tiles(NamedTuple):
    """A background map. ``origin`` is the one server that the page may ask."""

    address: str
    origin: str
    credit: str
    link: str


def write_report(
    result: Result | Outcome | Stress,
    path: PathLike,
    *,
    margins_time_limit: float | None = MARGINS_SECONDS,
    stress_time_limit: float | None = STRESS_SECONDS,
    explain_time_limit: float | None = EXPLAIN_SECONDS,
    tiles: str | None = None,
    tiles_credit: str | None = None,
) -> None:
    """Saves one page that opens offline: the stores to open and shut, the profits, and a map.

    The page needs the ``report`` extra. It computes what it shows and the result lacks, each part
    within a time limit of its own. ``None`` lifts a limit.

    Args:
        result: A result, a lone outcome, or a stress test.
        path: Where to save the page. The name ends in ``.html``.
        margins_time_limit: The seconds for all closing margins. One that is not found in time is
            shown as "at most" an amount that is quick to find.
        stress_time_limit: The seconds for a stress test, at the instance's uncertainty or else at
            5%. With 0 there is none.
        explain_time_limit: The seconds for finding what each change is worth and the best plan
            without it, as ``explain`` does. With 0 neither is looked for.
        tiles: The address of a background map that a reader may turn on, with ``{z}``, ``{x}`` and
            ``{y}``. Until then the page asks the network for nothing.
        tiles_credit: The credit that the map's source asks for. By default it is the server's name.

    Raises:
        InputError: If the file cannot be written or is one of the instance's own, or if an
            argument is wrong.
        ModuleNotFoundError: If the ``report`` extra is not installed.

    Examples:
        >>> import pathlib, tempfile
        >>> result = ul.solve(ul.generate("city", 6, 1))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ul.write_report(result, page := pathlib.Path(folder, "plan.html"))
        ...     "Proved best" in page.read_text("utf-8")
        True
    """
    result, background = Result.of(result), tiles_of(tiles, tiles_credit)
    check_report(path)
    check_writable(path, result.outcome.instance.sources)
    limits = {"margins": margins_time_limit, "stress": stress_time_limit}
    for part, limit in (limits | {"explain": explain_time_limit}).items():
        if limit is not None:
            settings.not_negative(limit, f"{part}_time_limit")
    result = with_cheaper(with_baseline(result, MARGINS_SECONDS), MARGINS_SECONDS)
    result = with_changes(result, explain_time_limit)
    result = with_test(result, stress_time_limit)
    sites = result.site_table(margins=True, time_limit=margins_time_limit)
    write_page(result, sites, path, background)


def with_changes(result: Result, time_limit: float | None) -> Result:
    """The result with its changes. Of a given or robust plan, only their worth is found."""
    if time_limit == 0 or any(change.instead for change in result.changes):
        return result
    if result.robust or result.status == Status.EVALUATED:
        return replace(result, changes=undone_changes(result, time_limit))
    return replace(result, changes=explain(result, time_limit=time_limit))


def with_test(result: Result, time_limit: float | None) -> Result:
    """The result with a stress test, unless demand is split, where there can be none."""
    return result if result.outcome.instance.split_demand else with_stress(result, time_limit)


def check_report(path: PathLike) -> None:
    """Refuses a page that could not be made."""
    if as_path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{as_path(path)}: a report's name must end in .html")
    _libraries()


def write_page(result: Result, sites: Table, path: PathLike, tiles: Tiles | None) -> None:
    """``write_report``, given the site table with its margins."""
    jinja, leaflet = _libraries()
    instance, rows = result.outcome.instance, grids.site_rows(result, sites)
    risks = risk.risk_cards(result, rows)
    tiles = tiles if instance.geographic else None
    points = mapping.map_data(result.outcome, result.stress.at_risk if result.stress else ())
    scripts = [_asset("tables.js")]
    styles = [_asset("page.css")]
    if points:
        scripts += [_leaflet(leaflet, "leaflet.js"), _asset("painting.js"), _asset("map.js")]
        styles.insert(0, _leaflet(leaflet, "leaflet.css"))
    environment = jinja.Environment(
        autoescape=True, undefined=jinja.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"share": text.share, "counted": counted, "printable": text.printable}
    environment.filters["spaced"] = lambda words: words.replace(text.GLUE, "\xa0")
    content: dict[str, Any] = {
        "result": result,
        "instance": instance,
        "answer": answer.answer_of(result, rows),
        "naming": (answer.ALL_NAMED, answer.FIRST_NAMED),
        "risks": risks,
        "commands": [(card.question, one) for card in risks for one in card.sentences if one.typed],
        "people": f"{text.rounded(result.outcome.shares.total)} {summary.demand_unit(instance)}",
        "baseline": summary.baseline_name(instance),
        "answered": can_move(instance),
        "closing": can_close(instance),
        "sites": grids.site_grid(result, rows),
        "unfinished": result.outcome.exact
        and any(
            row.state == "standing" and not row.margin_found and row.margin < math.inf
            for row in rows
        ),
        "regions": grids.region_grid(result),
        "chart": _chart(result),
        "inputs": inputs.input_rows(instance),
        "run": inputs.run_rows(result),
        "points": points,
        "tiles": tiles,
        "licence": _asset("leaflet-licence.txt"),
        "firm": has_stores(instance),
        "heading": summary.heading(instance),
        "colours": _COLOURS,
        "policy": _policy(scripts, tiles),
        "scripts": scripts,
        "styles": styles,
        "version": __version__,
    }
    page = environment.from_string(_asset("page.html")).render(content)
    with atomic_write(path) as file:
        file.write(page.encode())


def _chart(result: Result) -> str:
    """The plot of the bounds, in Base64; nothing if the run recorded none."""
    if not result.history:
        return ""
    return base64.b64encode(canvas.image(plot_bounds, result, "svg", (7.5, 4))).decode()


def _libraries() -> tuple[ModuleType, ModuleType]:
    optional_module("matplotlib", _EXTRA)
    return optional_module("jinja2", _EXTRA), optional_module("xstatic.pkg.leaflet", _EXTRA)


def _asset(name: str) -> str:
    return resources.files("unfairloc.report").joinpath("assets", name).read_text("utf-8")


def _leaflet(package: ModuleType, name: str) -> str:
    return _LOOSE_FILES.sub("", Path(package.BASE_DIR, name).read_text("utf-8"))


def tiles_of(address: object, credit: object) -> Tiles | None:
    """The background map, once its address is known to name one server."""
    if address is None:
        if credit is not None:
            raise InputError("tiles: a credit needs the address of its map")
        return None
    if isinstance(address, str) and set(re.findall(r"\{(.*?)\}", address)) == {"x", "y", "z"}:
        scheme, _, rest = address.partition("://")
        if scheme in ("http", "https") and _HOST.fullmatch(host := rest.partition("/")[0]):
            words, link = _OSM if f".{host}".endswith(".openstreetmap.org") else (host, "")
            words = words if credit is None else fields.text(credit, "tiles_credit")
            return Tiles(address, f"{scheme}://{host}", words, link)
    example = "https://HOST/{z}/{x}/{y}.png"
    raise InputError(f"tiles: expected an address such as {example}, got {shown(address)}")


def _policy(scripts: list[str], tiles: Tiles | None) -> str:
    """Has the browser itself refuse any other script, and any request but for tiles."""
    digests = (base64.b64encode(hashlib.sha256(one.encode()).digest()).decode() for one in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests)
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; "
        f"img-src data: {tiles.origin if tiles else ''}"
    )
