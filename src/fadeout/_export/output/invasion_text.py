"""The remarks under R0."""

import math

import numpy as np

from fadeout._algebra.text import as_text
from fadeout._model.table import as_typed
from fadeout._numerics.branching import linked
from fadeout._numerics.tolerances import CANCELLED
from fadeout._runtime.missing import MissingResult
from fadeout._theory.equilibrium.point import describe
from fadeout._theory.formulas.formula import as_ratio
from fadeout._theory.invasion.index_cases import origins
from fadeout._theory.invasion.quantities import Measure
from fadeout._theory.invasion.r0_numeric import Invasion, Onset
from fadeout._theory.results.records import Results


def about_R0(result: Results) -> list[str]:
    thresholds = result.numbers.thresholds
    if not (rows := thresholds.new_infections(result.model)):
        return []
    remarks = [f"Counted as new infections: {as_typed(rows)}."]
    if isinstance(thresholds.invasion, Invasion):
        remarks.append(_host_to_host(result, thresholds.invasion))
        remarks.append(f"Disease-free state: {_disease_free(result, thresholds.invasion)}.")
    if isinstance(thresholds.onset, Onset):
        remarks.append("R_initial is the reproduction number in the initial state.")
    return remarks


def about_index_cases(result: Results) -> list[str]:
    if (site := result.numbers.thresholds.outbreak_site) is None or not result.quantities:
        return []
    state = "initial" if isinstance(site, Onset) else "disease-free"
    remark = f"In the {state} state, new infections grow at first at the growth rate."
    if result.measuring(Measure.OUTBREAK):
        remark += " The probability of a major outbreak is from one case (branching approximation)."
    return [remark]


def repeats_R0(result: Results, name: str) -> bool:
    number, R0 = (result.values.get(key, math.nan) for key in (name, "R0"))
    return math.isclose(number, R0, rel_tol=CANCELLED)


def _host_to_host(result: Results, invasion: Invasion) -> str:
    change = "Set `new_infection` on a row to change what counts."
    transmission = invasion.transmission
    offspring = transmission.matrices(transmission.case_rates(invasion.numbers))["K"]
    # A vector or a free pathogen is on a cycle of infection, but never infects its own kind.
    relayed = (
        linked(offspring[None])[0] & (np.diag(offspring) == 0) & ~np.eye(len(offspring), dtype=bool)
    )
    if not relayed.any():
        return f"R0 is the usual host-to-host number. {change}"
    sources = origins(transmission.ode)
    types = result.measuring(Measure.TYPE)
    hosts = [
        q for q in types if relayed[q.kind].any() and sources.get(transmission.ode.infected[q.kind])
    ]
    if not hosts:
        return f"R0 takes each of these as one generation. {change}"
    host = max(hosts, key=lambda quantity: round(result.values[quantity.name], 9))
    return (
        f"R0 takes each as a generation. If these pass through vectors or free pathogen, the usual "
        f"host-to-host number is {host.name}. {change}"
    )


def _disease_free(result: Results, invasion: Invasion) -> str:
    if not invasion.state.settled:
        return f"any number in {result.ode.names(np.flatnonzero(invasion.numbers))}"
    if not isinstance(result.disease_free, MissingResult):
        pairs = zip(result.states, result.disease_free, strict=True)
        written = ", ".join(
            f"{name} = {as_text(as_ratio(equilibrium).tidy(result.model.point))}"
            for name, equilibrium in pairs
        )
        if len(written) < 160:
            return written.replace("**", "^")
    return describe(result.ode, invasion.numbers)
