"""The benchmark that switches methods off must reach what it switches."""

import unfairloc as ul
from bench import ablation


def test_every_variant_runs_and_those_that_apply_change_the_run():
    market = ul.generate("classa", 12, 1)
    cells = {variant: ablation.measure(market, variant, 1) for variant in ablation.VARIANTS}
    usual = cells.pop("default")
    assert usual.startswith("proved") and cells["no prices"] == usual
    changed = {variant for variant, cell in cells.items() if cell != usual}
    assert {"no search", "no short slices on few sites"} <= changed


def test_the_estimating_bound_is_switched_off(caplog):
    """Its work on a small market is too little to show in a cell."""
    for variant, runs in ("no estimating bound", False), ("default", True):
        with caplog.at_level("INFO", "unfairloc"):
            ablation.measure(ul.generate("classa", 12, 1), variant, 1)
        assert ("estimating bound" in caplog.text) == runs
