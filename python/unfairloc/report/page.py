"""A result as one HTML file that opens offline."""

from __future__ import annotations

import base64
import hashlib
import re
from importlib import resources
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from unfairloc.disk.atomic import atomic_write, check_writable
from unfairloc.errors import InputError
from unfairloc.follower.evaluation import with_baseline
from unfairloc.report import answer, chart, grids, inputs, mapping, risk
from unfairloc.results import drawing, summary, text
from unfairloc.results.change import has_stores
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result
from unfairloc.results.stress import Stress
from unfairloc.results.table import Table
from unfairloc.studies.uncertain.stressing import with_cheaper, with_stress
from unfairloc.values import fields, settings
from unfairloc.values.extras import optional_module
from unfairloc.values.paths import PathLike, as_path
from unfairloc.values.version import __version__
from unfairloc.values.wording import counted, shown

MARGINS_SECONDS = 10.0
STRESS_SECONDS = 5.0

_EXTRA = "unfairloc[report]"
_COLOURS = {
    "leader": drawing.LEADER,
    "leader-tint": drawing.LEADER_TINT,
    "follower": drawing.FOLLOWER,
    "follower-tint": drawing.FOLLOWER_TINT,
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
    tiles: str | None = None,
    tiles_credit: str | None = None,
) -> None:
    """Saves one page with the answer in words, a map, tables, the bounds and the inputs.

    Args:
        result: A result, a lone outcome, or a stress.
        path: Where to save it; the name ends in ``.html``.
        margins_time_limit: Seconds for all closing margins. Those not found in time are shown as
            "at most" an amount that is quick to find.
        stress_time_limit: Seconds for a stress test, if the result has none: at the instance's
            uncertainty, or else at 5%. With 0 there is none.
        tiles: The address of a background map that a reader may turn on, with ``{z}``, ``{x}`` and
            ``{y}``. Until then the page asks the network for nothing.
        tiles_credit: The credit that the map's source asks for; by default the server's name.
    """
    result, background = Result.of(result), tiles_of(tiles, tiles_credit)
    check_report(path)
    check_writable(path, result.outcome.instance.sources)
    if margins_time_limit is not None:
        settings.not_negative(margins_time_limit, "margins_time_limit")
    if stress_time_limit is not None:
        settings.not_negative(stress_time_limit, "stress_time_limit")
    result = with_cheaper(with_baseline(result, MARGINS_SECONDS), MARGINS_SECONDS)
    result = with_stress(result, stress_time_limit)
    sites = result.site_table(margins=True, time_limit=margins_time_limit)
    write_page(result, sites, path, background)


def check_report(path: PathLike) -> None:
    """Refuses a page that could not be made."""
    if as_path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{as_path(path)}: a report's name must end in .html")
    _libraries()


def write_page(result: Result, sites: Table, path: PathLike, tiles: Tiles | None) -> None:
    """``write_report``, given the site table with its margins."""
    jinja, leaflet = _libraries()
    instance, rows = result.outcome.instance, grids.site_rows(result.outcome, sites)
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
    content: dict[str, Any] = {
        "result": result,
        "instance": instance,
        "cards": answer.cards(result, rows),
        "risks": risk.risk_cards(result, rows),
        "whole": answer.whole(result.outcome),
        "sites": grids.site_grid(result, rows),
        "unfinished": result.outcome.exact
        and any(row.state == "standing" and not row.margin_found for row in rows),
        "regions": grids.region_grid(result),
        "chart": chart.chart_of(result),
        "inputs": inputs.input_rows(result),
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


def _libraries() -> tuple[ModuleType, ModuleType]:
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
