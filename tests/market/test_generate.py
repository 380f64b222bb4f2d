import pytest

import unfairloc as ul


@pytest.mark.parametrize(
    ("family", "sites", "seed", "fingerprint"),
    [
        ("classa", 1, 0, "116660dfee552cff"),
        ("classa", 20, 1, "ac55ec6001af8d3d"),
        ("classa", 65, 7, "8eb8443ab092472e"),
        ("city", 1, 0, "bb6378e8993c3bb2"),
        ("city", 20, 1, "bb125d1648a2ae87"),
        ("city", 65, 7, "f0686fbade916b8c"),
        ("mixed", 1, 0, "09b74d5d6ddcb2f7"),
        ("mixed", 20, 1, "32a07dd4d13a13dc"),
        ("mixed", 65, 7, "871520ef27cdce1a"),
        ("towns", 12, 1, "9b057d9ae46fe928"),
    ],
)
def test_a_seed_gives_the_published_instance(family, sites, seed, fingerprint):
    instance = ul.generate(family, sites, seed)
    assert instance.name == f"{family}-{sites}-{seed}"
    assert instance.fingerprint.startswith(fingerprint)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("town", 5, 1), "unknown family 'town'.*classa, city, mixed"),
        (("city", 0, 1), "no sites"),
        (("city", 10**9, 1), "too many sites"),
        (("city", 2.5, 1), "sites: expected a whole number"),
        (("city", 5, "1"), "seed"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ul.InputError, match=message):
        ul.generate(*arguments)
