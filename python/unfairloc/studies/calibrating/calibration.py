"""``Calibration``: a fitted rule, how well it fits, and how it prints."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass

import numpy as np

from unfairloc.market.attraction import Huff
from unfairloc.market.instance import Instance
from unfairloc.results.table import Cell, Table
from unfairloc.results.text import WIDTH, columns, fields, money, printable, share, short
from unfairloc.values.arrays import Floats
from unfairloc.values.wording import counted

_WORST_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """What ``calibrate`` found. It prints as a page that ends with the keys for a scenario.

    Attributes:
        choice: The fitted rule.
        margin: What a unit of demand brings in, in the money of the sales.
        instance: The market under that rule and margin, ready for ``solve``.
        stores: The indices of the stores whose sales were known.
        sales: Their known sales.
        fitted: The sales that the fit gives them.
        left_out: The sales that each is given by a fit which did not see it. This says how well
            a new store's sales will be forecast. It is NaN if only one store is known.
        warnings: What the sales cannot tell, a sentence for each.

    Examples:
        >>> market = ul.Instance.from_distances([[1, 3], [4, 1]], 50, 0, 0, None, existing=[0, 1])
        >>> import warnings
        >>> with warnings.catch_warnings(action="ignore"):
        ...     fit = ul.calibrate(market, [90, 95])
        >>> fit.fitted.round().tolist()
        [90.0, 95.0]
    """

    choice: Huff
    margin: float
    instance: Instance
    stores: tuple[int, ...]
    sales: Floats
    fitted: Floats
    left_out: Floats
    warnings: tuple[str, ...]

    @property
    def error(self) -> float:
        """The mean share by which the fitted sales miss the known ones."""
        return float(np.abs(self.fitted / self.sales - 1).mean())

    @property
    def left_out_error(self) -> float:
        """The same for ``left_out``."""
        return float(np.abs(self.left_out / self.sales - 1).mean())

    def table(self) -> Table:
        """Lists each store's error.

        Returns:
            A row for each store with known sales, with the columns ``site``, ``sales``,
            ``fitted``, ``error``, ``left_out`` and ``left_out_error``. An error is a share of the
            known sales, and is positive where the fit is too high.
        """
        numbers = {
            "sales": self.sales,
            "fitted": self.fitted,
            "error": (self.fitted / self.sales - 1).round(4),
            "left_out": self.left_out,
            "left_out_error": (self.left_out / self.sales - 1).round(4),
        }
        cells: dict[str, list[Cell]] = {"site": [self.instance.site_names[i] for i in self.stores]}
        for name, values in numbers.items():
            cells[name] = [None if math.isnan(value) else value + 0 for value in values.tolist()]
        return Table(cells, self.instance.sources)

    def __repr__(self) -> str:
        facts = [
            ("Known sales", counted(len(self.stores), "store")),
            ("Mean error", share(self.error)),
        ]
        if len(self.stores) > 1:
            forecast = "when the fit does not see the store: expect this of a new one"
            facts.append(("", f"{share(self.left_out_error)} {forecast}"))
        doubts = [
            textwrap.fill(printable(doubt), WIDTH, initial_indent="- ", subsequent_indent="  ")
            for doubt in self.warnings
        ]
        parts = [fields(facts), self._worst(), "\n".join(doubts), self._keys()]
        return "\n\n".join(filter(None, parts))

    def _worst(self) -> str:
        errors = np.column_stack([self.fitted, self.left_out]) / self.sales[:, None] - 1
        worst = np.argsort(-np.abs(errors[:, 0]), kind="stable")[:_WORST_SHOWN].tolist()
        rows = [
            [
                "Store" if len(worst) == len(errors) else "Worst fits",
                "Sales",
                "Fitted",
                "Error",
                "Left out",
            ]
        ]
        for at in worst:
            amounts = (money(sold[at]) for sold in (self.sales, self.fitted))
            shares = ("" if math.isnan(error) else f"{error:+z.1%}" for error in errors[at])
            rows.append([short(self.instance.site_names[self.stores[at]]), *amounts, *shares])
        return columns(rows, right=range(1, 5))

    def _keys(self) -> str:
        assert self.instance.geography
        terms, rule = self.instance.geography.terms, self.choice
        lines = [
            "# For the scenario. If the sales are turnover, scale the margin to what you keep.",
            "[profit]",
            f"margin = {terms.margin!r}",
            *[f"follower_margin = {terms.follower_margin!r}"]
            * (terms.follower_margin != terms.margin),
            *[f"radius = {terms.radius!r}"] * (terms.radius < math.inf),
            "",
            "[choice]",
            *(f"{key} = {getattr(rule, key)!r}" for key in ("decay", "exponent", "outside")),
            f'form = "{rule.form}"',
        ]
        return "\n".join(lines)
