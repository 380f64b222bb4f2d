"""What a heading may mean, by the words of censuses, GIS exports, routers and planners."""

import re

from unfairloc.tables.cells import folded

_ID = r"(id|no|nr|num|number|code|key|ref|#)"
_OURS = r"(site|store|shop|branch|location|facility|outlet|depot|candidate|filiale|standort)"
_THEIRS = (
    r"(customer|client|tract|blockgroup|block|zone|taz|district|ward|area|neighbou?rhood|"
    r"municipality|commune|gemeinde|zip|zcta|zcta5ce|postcode|postalcode|plz)"
)
_CENSUS = (
    r"geoid|gisjoin|fips|geocode|geographycode|[lm]?s?oa\d*cd|dguid|d[ab]uid|codgeo|ags|sa[12]code"
)
_ANY = (rf"{_ID}|label|title|bezeichnung|nom|nombre|naam", r".*name|.+(id|code)")
_AT = r"(point|pt|intpt|centroid|cent|cen|center|centre|geo|gps|wgs84|coord|site|store|pop|dd)?"
_IN = r"(dd|deg|degrees|wgs84|coord|coordinate|koord|koordinate|centroid|cent|mp|m)?"
_END = r"(name|label|o?id|fid|geoid|no|nr|number|code|key|index|idx|node|vid|zone|point|)"
_POINTS = {
    "longitude": (
        "longitude|long|lon|lng",
        rf"{_AT}(longitude|long|lon|lng){_IN}|längengrad|longitud",
        r".+longitude",
    ),
    "latitude": ("latitude|lat", rf"{_AT}(latitude|lat){_IN}|breitengrad|latitud", r".+latitude"),
    "x": (rf"{_AT}x{_IN}|eastings?|bnge|oseast1m|rechtswert|ekoord",),
    "y": (rf"{_AT}y{_IN}|northings?|bngn|osnrth1m|hochwert|nkoord",),
}
# For each key, patterns of its folded heading, the likeliest first.
_HEADINGS = {
    "sites": {
        "name": ("name", f"{_OURS}(name)?", _OURS + _ID, *_ANY),
        **_POINTS,
        "leader_cost": (
            "(leader|our|own)cost?",
            "(opening|open|fixed|setup|build)?costs?",
            "rent|capex",
        ),
        "follower_cost": ("followerc(ost)?", "(rival|competitor)(opening)?cost"),
        "closing_cost": (
            "closingco(st)?",
            "(?=.*(cost|price|fee)).*(clos(e|ing|ure)|shut|sabotage).*|closing|closure",
        ),
        "protection_cost": ("protection(cost)?",),
        "attractiveness": ("attractive(ness)?",),
        "sales": ("(annual|store|total)?(sales|revenue|turnover)|umsatz",),
        "required": ("required",),
        "existing": ("existing", "(is)?(existing|current|ours?|own)(store|site|shop|branch)?"),
        "rival": ("rival", "(is)?(rival|competitor)(store|site|shop|branch)?"),
        "owner": (
            f"{_OURS}?(owner(ship)?|ownedby)",
            "operator|brand|chain|banner|retailer|company|firm|party",
            f"{_OURS}?(status|type|kind|role|category)|existing|rival",
        ),
    },
    "customers": {
        "name": ("name", f"{_THEIRS}(name)?", _CENSUS, _THEIRS + _ID, *_ANY),
        **_POINTS,
        "demand": (
            "demand",
            "(total|tot|resident|est)?(population|pop|popn)(total|tot|est|estimate|cy)?",
            r"b0100[13]001e?|p0*1001n?|p0010001|dp050001e|totpp|pmun|ptot|ewz|aantalinwoners",
            "(all|total)?(usual)?(residents|inhabitants|people|persons)|allages|einwohner(zahl)?|"
            "habitantes|habitants|poblaci[oó]n|inwoners",
            "weight|(total)?households|hh|sales|volume|spend(ing)?",
            r"(total)?pop(ulation|est(imate)?)?,?\d*(count|census|est|estimate|total|all|sum|cy)?",
        ),
    },
    # An end of a pair is called by its role, or by the way that a router went.
    "distances": {
        "customer": (
            r"(customer|client|demand(?!$)|incident|tract|zone|district|geoid)" + _END,
            r"(origin|orig|from|source|src|start|input|in|o|von|origen|origine)s?" + _END,
        ),
        "site": (
            r"(site|store|shop|facility|supply|candidate|depot|branch)" + _END,
            r"(destination|dest|dst|to|target|end|near|d|nach|ziel|destino)s?" + _END,
        ),
        "distance": (
            r".*(km\b|kilomet).*",
            r".*(dist(?!rict)|length|met(er|re)s|miles|entfernung|afstand).*",
            r".*(time(?!stamp)|duration|min(ute)?s?\b|sec(ond)?s\b|hours|zeit|dauer).*",
            r".*(cost|impedance).*",
        ),
    },
}


def rank(role: str, key: str, form: str) -> int | None:
    """How likely a folded heading is that of a table's key: 0 is best, and ``None`` is not at all.

    >>> rank("sites", "leader_cost", "rent"), rank("sites", "leader_cost", "town")
    (2, None)
    """
    patterns = _HEADINGS[role][key]
    return next((at for at, each in enumerate(patterns) if re.fullmatch(each, form[:200])), None)


def forms(heading: str) -> set[str]:
    """The heading, also without a year or a unit: "Cost (EUR)", "POP2020", "2021 population"."""
    heading = heading.removeprefix("@")  # as OpenStreetMap's Overpass writes
    stem = re.sub(r"^(19|20)\d\d|(?<!\d)\d{1,4}$", "", folded(re.split(r"[(\[]", heading[:200])[0]))
    return {folded(heading[:200]), *([stem] if len(stem) > 1 else [])}


def known_headings(role: str, cells: list[str]) -> int:
    """How much a row looks like the header of the sites, of the customers or of a long table."""
    if role == "distances":  # a year or a number is kept: "Store 7" heads a matrix
        keys = [folded(cell) for cell in cells[:40] if 0 < len(cell) < 60]
        ends = sum(key == "name" or end_of(key) is not None for key in keys)
        measured = any(rank(role, "distance", key) is not None for key in keys)
        return ends + measured if len(keys) > 1 else 0
    found = {form for cell in cells[:1000] for form in forms(cell)}
    return sum(any(rank(role, key, f) in range(4) for f in found) for key in _HEADINGS[role])


def end_of(form: str) -> int | None:
    """Whether a long table's folded heading is that of the customer (0) or of the site (1)."""
    ranks = enumerate(rank("distances", key, form) for key in ("customer", "site"))
    return next((end for end, found in ranks if found is not None), None)
