"""What must hold over time for any small model."""

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import strategies as st

import fadeout
from hunting import HUNT, hunt
from stochastic.test_time_simulation import periodic
from support import table

# Each result is good to about 1e-7, and a cycle's covariance is checked to 1e-5.
CLOSE = {"rel": 1e-5, "abs": 1e-7}
CLOSE_ON_A_CYCLE = {"rel": 1e-4, "abs": 1e-3}

# The states that each part adds, and its rows. {k} is the part's own rate.
PARTS = {
    "births": ("", ["-> S @ {k}*N", "S -> @ {k}*S", "I -> @ {k}*I", "R -> @ {k}*R"]),
    "waning": ("", ["R -> S @ {k}*R"]),
    "relapse": ("", ["R -> I @ {k}*R*I/N"]),
    "vaccination": ("", ["S -> R @ {k}*S/10"]),
    "tracing": ("", ["I -> R @ {k}*I/(1 + I/50)"]),
    "latency": ("E", ["S -> E @ {k}*S*I/N", "E -> I @ 3*E"]),
    "strain": ("J", ["S -> J @ {k}*S*J/N", "J -> R @ J"]),
    "hospital": ("H", ["I -> H @ {k}*I", "H -> R @ H/2"]),
    "vectors": (
        "X Y",
        ["-> X @ 2*N", "X -> @ 2*X", "X -> Y @ {k}*X*I/N", "Y -> @ 2*Y", "S -> I @ S*Y/N"],
    ),
}
RATES = [0.7, 0.3, 1.3, 2.9]


class Sketch(NamedTuple):
    states: list[str]
    rows: list[str]
    parameters: dict[str, float]
    initial: dict[str, float]
    forced: int  # the row that depends on time

    def model(self, forcing="1", speed=1, period=None, **more):
        rows = []
        for at, row in enumerate(self.rows):
            jump, rate = row.split("@")
            rows.append(f"{jump} @ {speed}*({rate})*({forcing if at == self.forced else 1})")
        infected = " ".join(state for state in self.states if state in "IEJHY")
        keys = {"infected": infected, "initial": self.initial, **self.parameters, **more}
        if period is None:
            return table(" ".join(self.states), *rows, **keys)
        return periodic(" ".join(self.states), *rows, period=period, **keys)

    def seasonal(self, amplitude, speed=1, shift=0):
        wave = f"1 + a*cos(2*pi*({speed}*t + {shift}))"
        return self.model(wave, speed, 1 / speed, a=amplitude)


@st.composite
def sketches(draw):
    states = ["S", "I", "R"]
    rows = ["S -> I @ beta*S*I/N", "I -> R @ I"]
    parameters = {"N": 10_000, "beta": draw(st.sampled_from([4.1, 2.3, 0.6, 0]))}
    renewal = draw(st.sampled_from([["births"], ["waning"], []]))
    others = draw(st.lists(st.sampled_from(list(PARTS)), max_size=2, unique=True))
    for name in dict.fromkeys(renewal + others):
        added, own = PARTS[name]
        states += added.split()
        rows += [row.format(k=name) for row in own]
        parameters[name] = draw(st.sampled_from([*RATES, 0] if name in others else RATES))
    counts = {"S": 9_900, "I": draw(st.sampled_from([100, 3])), "J": 10, "X": 10_000}
    initial = {state: count for state, count in counts.items() if state in states}
    return Sketch(states, rows, parameters, initial, draw(st.integers(0, len(rows) - 1)))


def derived(model):
    """Numbers only. No cross-check may fail on such plain models."""
    result = fadeout.derive(model, timeout=0)
    assert not [why for why in result.missing.values() if "withheld" in why]
    return result


def amplitude_zero_is_constant(sketch):
    constant = derived(sketch.model())
    seasonal = derived(sketch.seasonal(0))
    assert ("R0" in seasonal.values) == ("R0" in constant.values)
    if "R0" in constant.values:
        assert seasonal.values["R0"] == pytest.approx(constant.values["R0"], **CLOSE)
    # With constant rates, these are for the initial state if that is not the disease-free one.
    if "R0" in constant.values and "R_initial" not in constant.values:
        for name in ["growth_rate", *(f"outbreak_{state}" for state in constant.major_outbreak)]:
            assert seasonal.values[name] == pytest.approx(constant.values[name], **CLOSE)
    if seasonal.cycle and "var_I" in constant.values:
        for state in sketch.states:
            mean = constant.values[f"mean_{state}"]
            sd = constant.values[f"var_{state}"] ** 0.5
            assert seasonal.cycle["mean"][state] == pytest.approx(mean, **CLOSE_ON_A_CYCLE)
            assert seasonal.cycle["sd"][state] == pytest.approx(sd, **CLOSE_ON_A_CYCLE)
    elif "var_I" in constant.values:
        assert seasonal.cycle, seasonal.missing


def time_can_be_rescaled_and_shifted(sketch, speed, hundredths):
    # A closed population remembers its phase at the start, so only renewed ones are shifted.
    if not sketch.parameters.get("births"):
        hundredths = 0
    first = derived(sketch.seasonal(0.4))
    second = derived(sketch.seasonal(0.4, speed, hundredths / 100))
    assert ("R0" in first.values) == ("R0" in second.values)
    if "R0" in first.values:
        assert second.values["R0"] == pytest.approx(first.values["R0"], **CLOSE)
        growth = second.values["growth_rate"] / speed
        assert growth == pytest.approx(first.values["growth_rate"], **CLOSE)
        for state, row in first.outbreak_by_time["chance"].items():
            assert second.major_outbreak[state] == pytest.approx(row[hundredths], **CLOSE)
    if first.cycle and second.cycle and first.cycle["periods"] == second.cycle["periods"] == 1:
        for kind in ("mean", "sd"):
            for state, row in first.cycle[kind].items():
                shifted = second.cycle[kind][state][0]
                assert shifted == pytest.approx(row[hundredths], **CLOSE_ON_A_CYCLE)


def ends_in_a_result_or_a_message(sketch, forcing, scale):
    initial = {state: count * scale for state, count in sketch.initial.items()}
    sketch = sketch._replace(initial=initial, parameters=sketch.parameters | {"N": 10_000 * scale})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fadeout.ModelWarning)
        model = sketch.model(forcing)
        with suppress(fadeout.InputError):
            path = fadeout.trajectory(model, until=20, points=3)
            assert {state: path.mean[state][0] for state in initial} == pytest.approx(initial)
            assert np.isfinite(path.covariance).all()
        with suppress(fadeout.InputError):
            end = fadeout.final_size(model, method="normal", timeout=0)
            assert np.isfinite([*end.mean.values(), *end.sd.values()]).all()
            assert end.major_outbreak is None or 0 < end.major_outbreak <= 1


FORCINGS = [
    "1",
    "max(0, t - 2)",
    "step(3 - t)",
    "exp(-t)",
    "1 + cos(t)",
    "10^6",
    "max(0, 1 - 1000/(1 + R))",
    "sqrt(I)",
    "1 - t",
]
PROPERTIES = {
    amplitude_zero_is_constant: [sketches()],
    time_can_be_rescaled_and_shifted: [
        sketches(),
        st.sampled_from([4, 0.001, 1000]),
        st.sampled_from([25, 0, 63]),
    ],
    ends_in_a_result_or_a_message: [
        sketches(),
        st.sampled_from(FORCINGS),
        st.sampled_from([1, 1e-4, 1e6]),
    ],
}


@pytest.mark.parametrize("holds", PROPERTIES)
def test_a_few_models(holds):
    hunt(holds, PROPERTIES[holds], 2)


@pytest.mark.slow
@pytest.mark.parametrize("holds", PROPERTIES)
def test_many_models(holds):
    hunt(holds, PROPERTIES[holds], round(6 * HUNT))
