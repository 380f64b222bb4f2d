"""The ``unfairloc`` command."""

import click

from unfairloc.cli import (
    bound,
    calibrate,
    check,
    compare,
    convert,
    evaluate,
    example,
    generate,
    init,
    plot,
    solve,
    stress,
    sweep,
    verify,
)
from unfairloc.cli.terminal import PlainGroup
from unfairloc.values.version import __version__

_COMMANDS = (
    solve,
    evaluate,
    stress,
    bound,
    check,
    calibrate,
    compare,
    sweep,
    verify,
    plot,
    convert,
    generate,
    example,
    init,
)


@click.group(
    cls=PlainGroup,
    commands=[module.command for module in _COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="unfairloc")
def main() -> None:
    """Where to open sites when a rival can pay to close them, and then opens its own.

    INSTANCE is a scenario (.toml), an instance (.json, .npz) or a Sobolev Institute text file.
    """
