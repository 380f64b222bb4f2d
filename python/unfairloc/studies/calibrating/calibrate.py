"""``calibrate``."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.attraction import Huff
from unfairloc.market.economics import priced
from unfairloc.market.instance import Instance, Numbers, axis_of, with_pairs
from unfairloc.market.pairs import Geography, ProfitTerms
from unfairloc.market.split_pairs import with_choice
from unfairloc.results.text import share
from unfairloc.studies.calibrating.calibration import Calibration
from unfairloc.studies.calibrating.fitting import SalesModel, fit, refit, spreads
from unfairloc.values.arrays import Array, Floats, floats, frozen, numeric
from unfairloc.values.limits import MAX_AMOUNT
from unfairloc.values.wording import counted, shown, warn_of

_MOST_REFITS = 50
# How far each number may be open before that is said. The last two are logarithms.
_TOLERATED = {"decay": 0.5, "exponent": 0.5, "outside": math.log(10), "margin": math.log(1.5)}


def calibrate(instance: Instance, sales: Numbers) -> Calibration:
    """Fits Huff's rule and the margin to the sales of today's stores.

    The stores that are open today are the instance's ``existing`` and ``rival``. The fit finds the
    decay, the exponent, the outside option and the margin at which their sales come nearest the
    known ones, by least squares on the logarithms. To show how well that forecasts, it is repeated
    without each store; past 50 stores, without every fiftieth.

    Args:
        instance: A market that was made from distances. Its ``attractiveness`` is the stores' size.
            Any ``choice`` is the first guess, and gives the form. Its reach becomes the radius,
            and the Follower's margin keeps its ratio to the Leader's.
        sales: What stores bring in before their own costs: a mapping or a series by site, or a
            number for each site with NaN or ``None`` where it is not known. If these are turnover,
            the fitted margin is turnover too, and must be scaled down to what the firm keeps.

    Returns:
        The rule, the margin, the market under them, and each store's error. Whatever the sales
        cannot tell is in its ``warnings``, and is also issued as an ``InputWarning``.

    Raises:
        InputError: If the market has no distances, no sales are given, or some are not above 0 or
            belong to a site that is no store of today or that reaches nobody.

    Examples:
        >>> rng = np.random.default_rng(0)
        >>> km, size = rng.uniform(0.5, 30, (40, 12)), rng.uniform(1, 4, 12)
        >>> pull = size**0.8 * np.exp(-0.3 * km)
        >>> sold = 5 * 100 * (pull / (0.2 + pull.sum(axis=1, keepdims=True))).sum(axis=0)
        >>> market = ul.Instance.from_distances(
        ...     km, 100, 0, 0, None, attractiveness=size, existing=range(12)
        ... )
        >>> fit = ul.calibrate(market, sold)
        >>> round(fit.choice.decay, 3), round(fit.choice.exponent, 3), round(fit.margin, 2)
        (0.3, 0.8, 5.0)
    """
    stores, known = _known(instance, sales)
    if (geography := instance.geography) is None:
        raise InputError(
            "instance: a rule is fitted to distances, and this market was made without"
        )
    sizes, first = _sizes(instance, geography), instance.choice
    model = _model(instance, geography, sizes, stores)
    guess = model.point_of(first) if first else np.array([1, np.ptp(sizes) > 0, -2], float)
    terms = geography.terms
    ratio = terms.follower_margin / terms.margin if terms.margin else 1
    targets = np.log(known / np.where(np.isin(stores, instance.rival), ratio or 1, 1))
    point = fit(model, stores, targets, guess)
    logs, slopes = (part[stores] for part in model.log_sales(point))
    errors = logs - targets - (logs - targets).mean()
    margin, rule = _six_digits(math.exp(min((targets - logs).mean(), 700))), model.rule_at(point)
    fitted = _under(instance, geography, rule, sizes, (margin, _six_digits(margin * ratio)))
    unseen = _left_out(model, stores, targets, guess, point)
    sold, forecast = (frozen(known * np.exp(misses)) for misses in (errors, unseen))
    found = Calibration(
        rule, margin, fitted, tuple(stores.tolist()), frozen(known), sold, forecast, ()
    )
    spread = spreads(slopes, errors) / (max(point[0], 1e-9), 1, 1, 1)
    doubts = tuple(_doubts(found, sizes, spread))
    warn_of(doubts)
    return replace(found, warnings=doubts)


def _six_digits(number: float) -> float:
    return float(f"{number:.6g}")


def _known(instance: Instance, sales: Numbers) -> tuple[Array, Floats]:
    """The stores whose sales are known, and those sales."""
    given = axis_of(instance).in_order(sales, "sales", math.nan)
    values = numeric(given, "sales", none=math.nan)
    if values.shape != (instance.num_sites,) or values.dtype == bool:
        raise InputError(
            f"sales: expected a mapping from sites to amounts, or an amount or NaN for each of "
            f"{counted(instance.num_sites, 'site')}, got {shown(sales)}"
        )
    values = floats(values, "sales")
    if not len(stores := np.flatnonzero(~np.isnan(values))):
        raise InputError("sales: none are given")
    for site in stores.tolist():
        place = f"sales: the site {shown(instance.site_names[site])}"
        if not 1 / MAX_AMOUNT < values[site] <= MAX_AMOUNT:
            raise InputError(
                f"{place} has {values[site]:g}; give an amount above 0, or leave it out"
            )
        if site not in instance.existing and site not in instance.rival:
            raise InputError(f"{place} is no store of today; list it under existing or rival")
    return stores, values[stores]


def _sizes(instance: Instance, geography: Geography) -> Floats:
    attraction = instance.pairs.attraction
    sizes = attraction.sizes if attraction else geography.preference.attractiveness
    return np.ones(instance.num_sites) if sizes is None else sizes


def _model(instance: Instance, geography: Geography, sizes: Floats, stores: Array) -> SalesModel:
    pairs, distances = instance.pairs, geography.distances
    kept = np.isin(pairs.order, instance.existing + instance.rival)
    kept &= (distances <= geography.terms.reach) & (geography.demand[pairs.customers] > 0)
    for site in np.setdiff1d(stores, pairs.order[kept])[:1].tolist():
        raise InputError(
            f"sales: no customer is in reach of {shown(instance.site_names[site])}, so no rule "
            f"gives it any; leave it out, or widen the reach"
        )
    today = pairs.customers[kept], pairs.order[kept].astype(np.intp), distances[kept]
    form = instance.choice.form if instance.choice else "exponential"
    return SalesModel(today, geography.demand, sizes, form)


def _left_out(
    model: SalesModel, stores: Array, targets: Floats, guess: Floats, point: Floats
) -> Floats:
    """Each store's error, as a logarithm, under a fit to the others."""
    errors, groups = np.full(len(stores), math.nan), np.arange(len(stores)) % _MOST_REFITS
    for group in np.unique(groups) if len(stores) > 1 else ():
        seen = groups != group
        other = refit(model, stores[seen], targets[seen], guess, point)[1]
        misses = model.log_sales(other)[0][stores] - targets
        errors[~seen] = misses[~seen] - misses[seen].mean()
    return errors


def _under(
    instance: Instance,
    geography: Geography,
    rule: Huff,
    sizes: Floats,
    margins: tuple[float, float],
) -> Instance:
    terms, pairs = ProfitTerms(*margins, 0, geography.terms.reach), instance.pairs
    repriced = priced(pairs.starts, pairs.order, replace(geography, terms=terms))
    return with_pairs(instance, with_choice(repriced, rule, sizes))


def _doubts(found: Calibration, sizes: Floats, spread: Floats) -> Iterator[str]:
    count, today = len(found.stores), [*found.instance.existing, *found.instance.rival]
    loose = [key for key, width in zip(_TOLERATED, spread, strict=True) if width > _TOLERATED[key]]
    if alike := not np.ptp(sizes[today]):
        yield (
            f"today's stores all have the same attractiveness, so their sales say nothing about "
            f"the exponent, which stays at {found.choice.exponent:g}"
        )
    if count <= 4 - alike:
        yield (
            f"the sales of {counted(count, 'store')} cannot settle {4 - alike} numbers: many rules "
            f"fit them as well as this one, so give the sales of more stores"
        )
    elif loose := [key for key in loose if key != "exponent" or not alike]:
        yield (
            f"these sales do not settle {', '.join(loose)}: quite other values fit them nearly as "
            f"well, so see whether a plan holds under those too"
        )
    if count > 4:
        average = (found.sales.sum() - found.sales) / (count - 1)
        if found.left_out_error > (plain := float(np.abs(average / found.sales - 1).mean())):
            yield (
                f"the rule forecasts a store no better than the other stores' average does, which "
                f"misses by {share(plain)}; are the sizes, the rival's stores and the sales right?"
            )
