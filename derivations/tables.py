"""The papers' transition tables."""

from pathlib import Path

import fadeout


def table(name: str) -> fadeout.Model:
    """The model in models/NAME.toml, whatever files the working folder holds."""
    return fadeout.load(Path(__file__).with_name("models") / f"{name}.toml")
