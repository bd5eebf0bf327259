"""The likeliest path from a stable equilibrium to the emptying of some states, and its action.

The path solves Hamilton's equations. It starts where the linear noise approximation holds, and ends
where a weighted sum of those states has fallen to a given share of its equilibrium. Lowering that
share step by step follows one family of paths, from a small fluctuation to extinction. Each is
found by Newton's method on Hermite-Simpson collocation, with a mesh that follows its curvature.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.linalg import expm, null_space, solve_banded

from fadeout._analysis.extinction.large_deviations.hamiltonian import Hamiltonian
from fadeout._numerics.arrays import Array
from fadeout._numerics.newton import newton
from fadeout._runtime.workers import checkpoint
from fadeout._stochastic.chains.reduction import Unreliable

_FIRST_DEPTH = 0.02
_COARSENESS = 0.12
_LINEAR = 1e-4  # of the action, that may be spent before the path starts
_NEGLIGIBLE = 1e-5  # of the action, that may be left after it ends
_MOST_WORK = 8e6  # points times states, over all of Newton's steps
_MOST_POINTS = 20_000
_CORNER_ERROR = 1e-3  # in the action, from rounding off a min or a max
_SHORTEST_STEP = 1e-4  # in depth; a descent that needs shorter ones has given out
_SPARSEST = 1e-6  # of the densest part of the mesh, so that no stretch is left without points
_CONVERGED = 1e-5  # a Newton step this short leaves its square, far below the mesh's error


@dataclass(frozen=True)
class Path:
    """It ends at time 0. `action` is minus the logarithm of the probability to have come so far."""

    times: Array
    counts: Array  # of every state
    momenta: Array  # of the free states
    action: Array
    spread: Array  # per unit time, the variance of the action that a run has gained
    complete: bool  # False if Newton's method gave out before the end


class _Curve(NamedTuple):
    times: Array
    phase: Array
    depth: float  # minus the logarithm of the share that is left at the end

    def at(self, times: Array) -> Array:
        spline = make_interp_spline(self.times, self.phase, k=3)
        return np.asarray(spline(np.maximum(times, self.times[0])))


class Descent:
    """`emptied` are the states that are to be lost."""

    def __init__(self, system: Hamiltonian, emptied: list[int]) -> None:
        self.system = system
        self.work = 0
        self.weights = _reproductive_values(system, emptied)  # of every state
        self.heading = self.weights @ system.link
        self.across = null_space(self.heading[None]).T
        turning = system.eigenvalues[abs(system.eigenvalues.imag) > -system.eigenvalues.real / 2]
        self.longest_step = min([system.relaxation / 4, *(0.5 / abs(turning.imag))])
        self.curve = self._small_fluctuation()
        self.complete = True
        self.coasts = False

    def to_last_case(self) -> Path:
        """The path until half of one individual is left, of the kind that counts most."""
        self._descend(-np.log(self.weights.max() / 2))
        return self._path(self.curve)

    def limit(self) -> tuple[float, float]:
        """The action of the whole way, as in an endless population, and its relative error."""
        self._descend(np.inf)
        if not self.complete:
            raise Unreliable("the likeliest path to extinction could not be followed to its end")
        curve = self.curve
        estimates = []
        for _ in range(3):
            estimates.append(self._actions(curve)[-1] + self._rest(curve))
            times = np.sort(np.append(curve.times, (curve.times[1:] + curve.times[:-1]) / 2))
            if estimates[2:]:
                break
            if (finer := self._solved(_Curve(times, curve.at(times), curve.depth))) is None:
                raise Unreliable("the likeliest path to extinction is lost on a finer mesh")
            curve = finer
        rough, fine = (
            estimates[at + 1] + (estimates[at + 1] - estimates[at]) / 15 for at in (0, 1)
        )
        rounding = _CORNER_ERROR if self.system.has_corners or self.coasts else 0
        return float(fine), float(abs(rough / fine - 1) + 2 * _NEGLIGIBLE + rounding)

    def _descend(self, deepest: float) -> None:
        last = None
        step = 0.1
        while self.complete and self.curve.depth < deepest:
            curve = self.curve = self._remeshed(self.curve)
            pulls = np.linalg.norm(curve.phase[:, self.system.size :], axis=1)
            # Where no more momentum is needed, the ODE itself does the rest.
            if pulls[-1] < 0.01 * pulls.max() and curve.depth > 0.1:
                self.coasts = True
                return
            if self._rest(curve) < _NEGLIGIBLE * self._actions(curve)[-1]:
                return
            depth = min(curve.depth + step, deepest)
            guess = curve.phase
            if last is None:
                guess = guess * (min(depth, 1) / curve.depth if curve.depth < 1 else 1)
            else:
                reach = (depth - curve.depth) / (curve.depth - last.depth)
                guess = guess + reach * (guess - last.at(curve.times))
            deeper = self._solved(_Curve(curve.times, guess, depth))
            if deeper and (actions := self._actions(deeper))[0] < 10 * _LINEAR * actions[-1]:
                last = curve
                self.curve = deeper
                step = min(1.4 * step, 2)
            else:
                step /= 2.5
            self.complete = step > _SHORTEST_STEP and self.work < _MOST_WORK * max(
                self.system.size / 4, 1
            )
            checkpoint(min(curve.depth / min(deepest, 15), 1))

    def _small_fluctuation(self) -> _Curve:
        system = self.system
        fastest = 0.3 / abs(system.eigenvalues).max()
        steps = np.minimum(fastest * 1.3 ** np.arange(200), self.longest_step)
        steps = np.append(steps, np.full(_MOST_POINTS, self.longest_step))
        steps = steps[np.cumsum(steps) < 5 * system.relaxation]
        pull = -_FIRST_DEPTH * self.heading / (self.heading @ system.covariance @ self.heading)
        phase = np.vstack([self._linear(pull[None]), self._before(pull, steps)])
        return _Curve(-np.append(0, np.cumsum(steps))[::-1], phase[::-1], _FIRST_DEPTH)

    def _linear(self, momenta: Array) -> Array:
        return np.hstack([momenta @ self.system.covariance / self.system.centre, momenta])

    def _before(self, momentum: Array, steps: Array) -> Array:
        """The linear path at each of `steps` back in time from `momentum`."""
        moves = {step: expm(self.system.drift.T * step) for step in set(steps)}
        momenta = [momentum]
        for step in steps:
            momenta.append(moves[step] @ momenta[-1])
        return self._linear(np.array(momenta[1:]))

    def _remeshed(self, curve: _Curve) -> _Curve:
        """Started where the linear approximation holds, with points as its curvature asks."""
        times, phase, depth = curve
        actions = self._actions(curve)
        if actions[0] > _LINEAR * actions[-1]:
            steps = np.full(int(self.system.relaxation / self.longest_step), self.longest_step)
            phase = np.vstack([self._before(phase[0, self.system.size :], steps)[::-1], phase])
            times = np.append(times[0] - np.cumsum(steps)[::-1], times)
        else:
            first = max(int(np.searchsorted(actions, _LINEAR / 30 * actions[-1])) - 1, 0)
            times = times[first:]
            phase = phase[first:]
        ranges = np.ptp(phase, axis=0)
        for half in (ranges[: self.system.size], ranges[self.system.size :]):
            half[:] = np.clip(half, _SPARSEST * half.max(), 1)
        gaps = np.diff(times)
        bends = abs(np.diff(np.diff(phase / ranges, axis=0) / gaps[:, None], axis=0)).max(axis=1)
        density = np.sqrt(np.pad(bends / (gaps[1:] + gaps[:-1]) * 2, 1, "edge")) / _COARSENESS
        density = np.maximum((density[1:] + density[:-1]) / 2, 1 / self.longest_step)
        marks = np.append(0, np.cumsum(density * gaps))
        count = min(int(marks[-1]) + 12, _MOST_POINTS)
        mesh = np.interp(np.linspace(0, marks[-1], count), marks, times)
        return _Curve(mesh, _Curve(times, phase, depth).at(mesh), depth)

    def _solved(self, guess: _Curve) -> _Curve | None:
        n = self.system.size
        lengths = [np.inf]

        def improve(unknowns: Array) -> tuple[Array | None, bool]:
            self.work += len(unknowns) * n
            with np.errstate(all="ignore"):
                bands, residual = self._linearised(guess.times, unknowns, guess.depth)
            try:
                step = solve_banded((3 * n, 3 * n + 1), bands, residual).reshape(unknowns.shape)
            except ValueError:  # the matrix is singular, or has an entry that is not finite
                return None, True
            momenta = (unknowns - step)[:, n:-1]
            length = max(abs(step[:, :n]).max(), abs(step[:, n:-1]).max() / abs(momenta).max())
            is_last = length < _CONVERGED
            is_nearing = is_last or length < min(2 * lengths[-1], 3)
            lengths.append(length)
            return unknowns - step if is_nearing else None, is_last

        unknowns, has_converged = newton(improve, np.pad(guess.phase, ((0, 0), (0, 1))), 10)
        if not has_converged:
            return None
        phase = unknowns[:, :-1]
        counts = self.system.counts(self.system.split(phase)[0])
        return guess._replace(phase=phase) if counts.min() >= 0 else None

    def _linearised(self, times: Array, unknowns: Array, depth: float) -> tuple[Array, Array]:
        """The banded matrix of Newton's method, and the residual.

        H is 0 on the true path, and near extinction any error in it swamps the few who are left.
        So H = 0 is asked for at the end, and one more unknown makes room for that: a constant
        rate at which the momenta grow, which vanishes as the mesh is refined.
        """
        system = self.system
        n = self.system.size
        gaps = np.diff(times)[:, None]
        width = 2 * n + 1
        unit = np.eye(2 * n + 1)
        lengths = gaps[..., None]
        energy, speed, slopes = self._motion(unknowns)
        _, inner, between = self._motion(_middles(unknowns, speed, gaps))
        steps = np.diff(unknowns, axis=0) - gaps / 6 * (speed[:-1] + 4 * inner + speed[1:])
        sides = [
            sign * unit - lengths / 6 * (own + between @ (2 * unit - sign * lengths / 2 * own))
            for sign, own in ((-1, slopes[:-1]), (1, slopes[1:]))
        ]
        start = np.eye(n, width)
        end = np.zeros((n + 1, width))
        start[:, n:-1] = -system.covariance / system.centre[:, None]
        x, momentum = system.split(unknowns[-1, :-1])
        left = self.weights @ system.counts(x)
        end[0, :n] = self.heading * x / left
        end[2:, n:-1] = self.across
        end[1, :-1] = np.append(-speed[-1, n:-1] * x, speed[-1, :n] * x)
        scale = abs(end[1]).max()
        end[1] /= scale
        bands = np.zeros((6 * n + 2, unknowns.size))
        corners = width * np.arange(len(gaps))
        for blocks, first_row, first_column in (
            (start, 0, 0),
            (np.concatenate(sides, axis=2), n + corners, corners),
            (end, unknowns.size - n - 1, unknowns.size - width),
        ):
            down, along = np.indices(blocks.shape[-2:])
            rows = np.add.outer(first_row, down)
            columns = np.add.outer(first_column, along)
            bands[3 * n + 1 + rows - columns, columns] = blocks
        ends = [np.log(left) + depth, energy[-1] / scale], self.across @ momentum
        return bands, np.concatenate([start @ unknowns[0], steps.ravel(), *ends])

    def _motion(self, unknowns: Array) -> tuple[Array, Array, Array]:
        n = self.system.size
        growth = unknowns[:, -1:]
        energy, speed, slopes = self.system.dynamics(unknowns[:, :-1])
        speed = np.pad(speed, ((0, 0), (0, 1)))
        slopes = np.pad(slopes, ((0, 0), (0, 1), (0, 1)))
        speed[:, n:-1] += growth * unknowns[:, n:-1]
        slopes[:, n:-1, n:-1] += growth[..., None] * np.eye(n)
        slopes[:, n:-1, -1] = unknowns[:, n:-1]
        return energy, speed, slopes

    def _actions(self, curve: _Curve) -> Array:
        first = curve.phase[0, self.system.size :]
        rates = make_interp_spline(curve.times, self.system.costs(curve.phase)[0], k=3)
        spent = np.maximum.accumulate(rates.antiderivative()(curve.times))
        return np.asarray(spent + first @ self.system.covariance @ first / 2)

    def _rest(self, curve: _Curve) -> float:
        """The action of emptying what is left at the end."""
        pull = curve.phase[-1, self.system.size :] @ self.heading / (self.heading @ self.heading)
        return 0.0 if self.coasts else float(-pull * np.exp(-curve.depth))

    def _path(self, curve: _Curve) -> Path:
        x, momenta = self.system.split(curve.phase)
        counts = self.system.counts(x)
        spread = self.system.costs(curve.phase)[1]
        return Path(curve.times, counts, momenta, self._actions(curve), spread, self.complete)


def _middles(points: Array, speed: Array, gaps: Array) -> Array:
    return (points[1:] + points[:-1]) / 2 - gaps / 8 * np.diff(speed, axis=0)


def _reproductive_values(system: Hamiltonian, states: list[int]) -> Array:
    """What one of each of `states` is worth to their survival, as a share of all at the
    equilibrium."""
    block = (system.link @ system.drift @ np.linalg.pinv(system.link))[np.ix_(states, states)]
    block = np.where(np.eye(len(states)), block, np.maximum(block, 0))
    values, vectors = np.linalg.eig(block.T)
    worth = abs(vectors[:, values.real.argmax()])
    equilibrium = system.equilibrium[states]
    # A state that infects nobody must still be emptied.
    worth = worth / (worth @ equilibrium) + 0.1 / (len(states) * equilibrium)
    weights = np.zeros(len(system.equilibrium))
    weights[states] = worth / (worth @ equilibrium)
    return weights
