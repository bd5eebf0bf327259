"""Whether a case spreads: in the disease-free state, and in the initial one."""

from dataclasses import dataclass

import numpy as np

from fadeout._model.table import Table, Transition
from fadeout._runtime.missing import Lack, Reason, attempt
from fadeout._theory.crosscheck.compare import Opinion
from fadeout._theory.equilibrium.mean_field import Flow
from fadeout._theory.invasion.branching import chances_at
from fadeout._theory.invasion.checks import (
    expected_R0,
    expected_R_initial,
    require_disease_free,
)
from fadeout._theory.invasion.index_cases import are_few
from fadeout._theory.invasion.r0_numeric import (
    Invasion,
    Onset,
    Transmission,
    first_case,
    onset,
    require_ending,
    transmission,
)


@dataclass(frozen=True)
class Thresholds:
    invasion: Invasion | Lack
    onset: Onset | Lack
    endless: Invasion | None = None  # where R0 is infinite, as some cases never end

    @property
    def values(self) -> dict[str, float]:
        values = {}
        if isinstance(self.invasion, Invasion):
            values["R0"] = self.invasion.R0
        if isinstance(self.onset, Onset):
            values["R_initial"] = self.onset.R
        return values

    @property
    def outbreak_site(self) -> Invasion | Onset | None:
        """Where the chance of a major outbreak is taken: in the disease-free state, unless a case
        can spread only in an initial state that has few."""
        invasion = self.invasion
        start = self.onset
        if isinstance(start, Onset) and are_few(start.transmission.flow):
            return start if isinstance(invasion, Lack) or invasion.R0 <= 1 < start.R else invasion
        return self.endless if isinstance(invasion, Lack) else invasion

    def major_outbreak(self) -> dict[str, float]:
        if (site := self.outbreak_site) is None:
            return {}
        flow = site.transmission.flow
        chances = chances_at(site.transmission, site.numbers)
        names = (flow.state_names[state] for state in flow.infected)
        return {} if np.isnan(chances).any() else dict(zip(names, chances.tolist(), strict=True))

    def new_infections(self, model: Table) -> list[Transition]:
        for site in (self.invasion, self.onset, self.endless):
            if isinstance(site, Invasion | Onset):
                rows = zip(model.transitions, site.transmission.gains, strict=True)
                return [row for row, gain in rows if any(gain)]
        return []


def thresholds(model: Table, flow: Flow) -> Thresholds:
    """R0 and R_initial at the example values, each with its second opinion."""
    opinion = Opinion(model, flow.state_names, model.point)
    spread = attempt(transmission, model, flow)
    if isinstance(spread, Lack):
        return Thresholds(spread, Lack(spread.text, Reason.REDUNDANT))

    def checked_site(spread: Transmission) -> Invasion:
        site = first_case(model, spread)
        if np.isfinite(site.R0):
            expected_R0(opinion, spread, list(site.numbers), site.state.settled).require(
                site.R0, "R0"
            )
        elif site.state.settled:
            require_disease_free(opinion, spread, list(site.numbers))
        return site

    def checked_onset(spread: Transmission) -> Onset:
        start = onset(model, spread, site)
        expected_R_initial(opinion, spread, opinion.counts(start.counts)).require(
            start.R, "R_initial"
        )
        return start

    site = attempt(checked_site, spread)
    start = attempt(checked_onset, spread)
    if isinstance(site, Invasion) and (
        infinite := attempt(require_ending, spread, site.numbers, "disease-free")
    ):
        return Thresholds(infinite, start, site)
    return Thresholds(site, start)
