import math

import literal
from unfairloc.results.margins import closing_margins, lone_margins


def test_a_lone_margin_is_that_of_closing_one_more_site_and_never_below_the_margin(small_games):
    tried = 0
    for data, outcome in small_games:
        lone, margins = lone_margins(outcome), closing_margins(outcome, None)
        for site, margin in zip(outcome.plan, margins, strict=True):
            if site in outcome.closed:
                continue
            assert lone[site] >= margin and (lone[site] == math.inf) == (margin == math.inf)
            if margin < math.inf:
                choices = [outcome.opened]
                room = literal.may_open(data, (*outcome.opened, site))
                if room and site in literal.available(data, "follower_cost"):
                    choices.append((*outcome.opened, site))
                moves = data, outcome.plan, (*outcome.closed, site)
                best = max(literal.payoffs(*moves, one, outcome.protected)[1] for one in choices)
                assert lone[site] == outcome.follower_profit - best
                tried += 1
    assert tried > 30
