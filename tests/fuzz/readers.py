"""Coverage-guided fuzzing of the file readers: nothing but InputError may come out.

    pip install atheris && python tests/fuzz/readers.py CORPUS_FOLDER -max_total_time=60

The folder is seeded from the sample files. An input's first byte picks the file that the rest
replaces. Pass a crash file in place of the folder to repeat it.
"""

import gzip
import io
import random
import re
import shutil
import sys
import tempfile
import warnings
import zipfile
from functools import partial
from pathlib import Path

import atheris
import openpyxl

with atheris.instrument_imports(include=["unfairloc"]):
    import unfairloc as ul
    from unfairloc.files.results import read_result, write_result
    from unfairloc.files.template import scenario_template

SAMPLES = Path(__file__).parents[1] / "formats" / "v1"
SOBOLEV = b"2 3\n0 1 0\n1 0 1\n5 6 7\n1 2 3.5\n4 8\n3 9\n"
SHEET = "xl/worksheets/sheet1.xml"
WORD = re.compile(rb'"[^"\n]*"|\[[^][]*\]|[\w.+-]+')
AWKWARD = (
    b"|0|-1|0.5|1e24|1e308|-1e308|1e-320|9007199254740993|99999999999999999999999999999|NaN|nan|"
    b'inf|-inf|Infinity|null|true|false|""|"\\u0000"|"\\ud800"|[]|[[]]|[[[1]]]|[1]|[null]|["a"]|{}|'
    b"[{}]|[true]|1,234|1.234|$1|Total|NULL|POINT (1 2)|"
    b'2020-01-01|\xff|\xc3\xa9|\n|"a"\nsheet = 1|"a"\nx = 0\ny = 0'
).split(b"|")


def with_member(archive, name, content):
    """The archive with one member changed, since its checksums would stop blind mutations."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as old, zipfile.ZipFile(packed, "w") as new:
        for member in old.namelist():
            new.writestr(member, content if member == name else old.read(member))
    return packed.getvalue()


def sample_workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in (SAMPLES / "sites.csv").read_text(encoding="utf-8").splitlines():
        book.active.append([float(c) if c[0].isdigit() else c for c in line.split(",")])
    book.save(file)
    return file.getvalue()


def sample_matrix():
    market = ul.read(SAMPLES / "instance.json")
    rows = [";".join(["", *market.site_names])]
    return "\n".join(rows + [f"{name};1,5;2;1.000;inf" for name in market.customer_names]).encode()


def sample_layouts():
    """The sites in aligned columns with notes, and the distances with both names in a cell."""
    sites, distances = (
        [line.split(",") for line in (SAMPLES / name).read_text(encoding="utf-8").splitlines()]
        for name in ("sites.csv", "distances.csv")
    )
    sites.insert(1, ["", "deg", "deg", *["EUR"] * 4, ""])
    aligned = ["".join(cell.rjust(17) for cell in row) for row in sites]
    joint = ["Name;Total_Kilometers", *(f"{c} - {s};{length}" for c, s, length in distances[1:])]
    return ["\n".join([*lines, "", "Source: made up"]).encode() for lines in (aligned, joint)]


def targets(folder):
    """For each: the file to write, a seed, how to pack the bytes, and the call that reads it."""
    shutil.copytree(SAMPLES, folder, dirs_exist_ok=True)
    text = (folder / "scenario.toml").read_text().replace('site = "site"', "")
    (folder / "any.toml").write_text(text)
    (folder / "points.toml").write_text(text.replace('[distances]\nfile = "distances.csv"', ""))
    market = ul.read(folder / "instance.json")

    def target(name, read=None, seed=None, member=None):
        seed = seed or (SAMPLES / name).read_bytes()
        call = read if callable(read) else partial(ul.read, folder / (read or name))
        if member:
            content = zipfile.ZipFile(io.BytesIO(seed)).read(member)
            return folder / name, content, partial(with_member, seed, member), call
        return folder / name, seed, bytes, call

    def check(name):
        return lambda: str(ul.describe(ul.read(folder / name)))

    aligned, joint = sample_layouts()
    distances, people = folder / "distances.csv", folder / "customers.csv"
    sites, result = folder / "sites.csv", folder / "saved.json"
    write_result(ul.evaluate(market, [1, 2], protected=[2]), result)
    return [
        target("instance.json"),
        target("instance.npz"),
        *(target("instance.npz", member=f"{key}.npy") for key in ("site_names", "leader_profit")),
        target("sobolev.txt", seed=SOBOLEV),
        target("scenario.toml"),
        target("sites.csv", "any.toml"),
        target("customers.csv", "points.toml"),
        target("distances.csv", "any.toml"),
        target("distances.csv", "any.toml", sample_matrix()),
        target("sites.csv", "points.toml", sample_workbook(), SHEET),
        target("sites.csv", partial(scenario_template, sites, sites, folder / "new.toml")),
        target("sites.csv", check("points.toml"), aligned),
        target("distances.csv", check("any.toml"), joint),
        target("distances.csv", partial(scenario_template, sites, people, folder / "n", distances)),
        (people, people.read_bytes(), gzip.compress, check("points.toml")),
        target(result.name, partial(read_result, result, market), result.read_bytes()),
    ]


def save(path, data):
    path.unlink(missing_ok=True)  # ext4 waits for the disk when a file is overwritten
    path.write_bytes(data)


def mutate(data, max_size, seed):
    """Mostly swaps a whole word, so that the file still parses and the checks behind it run."""
    rng, words = random.Random(seed), list(WORD.finditer(data, 1))
    if not words or rng.random() < 0.3:
        return atheris.Mutate(data, max_size)
    word = rng.choice(words)
    other = rng.choice(AWKWARD) if rng.random() < 0.75 else rng.choice(words)[0]
    return (data[: word.start()] + other + data[word.end() :])[:max_size]


def run(choices, data):
    path, _, pack, read = choices[data[0] % len(choices) if data else 0]
    original = path.read_bytes() if path.exists() else b""
    save(path, pack(data[1:]))
    try:
        read()
    except ul.InputError:
        pass
    finally:
        save(path, original)


def main():
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("ignore", ul.InputWarning)
    with tempfile.TemporaryDirectory() as folder:
        choices, corpus = targets(Path(folder)), Path(sys.argv[1])
        if not corpus.is_file():
            corpus.mkdir(exist_ok=True)
            for index, (_, seed, _, _) in enumerate(choices):
                (corpus / f"seed-{index}").write_bytes(bytes([index]) + seed)
        arguments = [*sys.argv, f"-artifact_prefix={corpus}-"]
        atheris.Setup(arguments, partial(run, choices), custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
