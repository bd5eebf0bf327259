"""The record of a derivation that has its results about time."""

from dataclasses import dataclass
from typing import Any

from fadeout._model.table import Transition
from fadeout._theory.cycles import Cycle
from fadeout._theory.ending import Ending
from fadeout._theory.ending_forms import ClosedEnding
from fadeout._theory.lack import Lack
from fadeout._theory.records import Derived, Expanded, Results
from fadeout._theory.seasons import Season


@dataclass(frozen=True, eq=False)
class Timely(Expanded):
    """Each is None where the model has no such thing."""

    ending: Ending | None = None
    closed_ending: ClosedEnding | Lack | None = None
    season: Season | None = None
    cycle: Cycle | None = None


def major_outbreak(result: Results) -> dict[str, float]:
    """For one case in each infected state; with seasons, one that arrives at t = 0."""
    if isinstance(result, Timely) and result.season:
        chances = result.season.chances
        return {} if isinstance(chances, Lack) else {n: float(c[0]) for n, c in chances.items()}
    return result.numbers.thresholds.major_outbreak() if isinstance(result, Derived) else {}


def new_infections(result: Results) -> list[Transition]:
    if isinstance(result, Timely) and result.season:
        return result.season.new_infections
    return (
        result.numbers.thresholds.new_infections(result.model)
        if isinstance(result, Derived)
        else []
    )


def outbreak_by_time(result: Results) -> dict[str, Any] | None:
    season = result.season if isinstance(result, Timely) else None
    if season is None or isinstance(season.chances, Lack):
        return None
    return {"times": season.times, "chance": season.chances}


def cycle(result: Results) -> dict[str, Any] | None:
    return dict(vars(result.cycle)) if isinstance(result, Timely) and result.cycle else None
