"""RODAS4, a stiffly accurate Rosenbrock method of order four, as kernels.

The coefficients are those of Hairer and Wanner, Solving Ordinary Differential Equations II, section VI.4.
Stage i solves

    (1/(γh) − J) k_i = f(t + c_i h, y + Σ a_ij k_j) + h d_i ∂f/∂t + Σ C_ij k_j / h.

The last stage's k is both the last correction and the estimate of the error. A loop's unknowns are carried along as
guesses, and Newton's method puts them right at every stage.
"""

from math import sqrt

import numpy as np

from frostline.runtime import linear
from frostline.runtime.loops import Newton, newton
from frostline.runtime.machine import Evaluator, Floats, Ints, Record, kernel

GAMMA, STAGES = 0.25, 6
TIMES = np.array([0, 0.386, 0.21, 0.63, 1, 1])
D = np.array([0.25, -0.1043, 0.1035, -0.03620000000000023, 0, 0])
A = np.array([
    [0, 0, 0, 0, 0],
    [1.544, 0, 0, 0, 0],
    [0.9466785280815826, 0.2557011698983284, 0, 0, 0],
    [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0],
    [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 0],
    [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1],
]).ravel()  # fmt: skip
C = np.array([
    [0, 0, 0, 0, 0],
    [-5.6688, 0, 0, 0, 0],
    [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
    [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
    [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160, 0],
    [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
]).ravel()  # fmt: skip
# The cubic through a step: its two bends, from the first five stages.
BEND = np.array([10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662])
TWIST = np.array([-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872])

DONE, AT_ROOT, PAUSED, FAILED = range(4)
_UNUSABLE = 1e10  # the error of a step that met a NaN, a bad pivot or a loop with no solution
_SECOND_OPINION = 2  # by how much it must exceed the tolerance to count
_MOST_REJECTED = 50  # in a row


class Feed(Record):
    """A flowing track's table, the row of it that the workspace holds, and the next track."""

    table: Floats
    width: int
    rows: int
    row: int
    held: Floats
    following: "Feed"


class Stepper(Record):
    """`y` is at `t`, the end of the last step, which began with `before` at `began` and was `span` long."""

    states: int
    size: int  # with the unknowns of the loops
    clock: Floats  # the workspace's time,
    point: Floats  # and its states and unknowns
    feeds: int
    feed: Feed
    stamp: float  # the next of any track
    newton: Newton
    rates: Evaluator
    stage_rates: Floats
    slopes: Evaluator
    first_rates: Floats
    time_slopes: Floats
    time_rows: Ints
    time_count: int
    lu: linear.Factors

    roots: Evaluator
    conditions: Evaluator  # the relations' roots alone
    condition_roots: Floats
    inner_roots: Floats
    end_roots: Floats
    root_count: int
    start_roots: Floats
    middle_roots: Floats
    relations: int  # the first so many roots may come and go within one step
    closer_looks: int  # for those soon after an event
    at_root: int

    rtol: float
    atol: Floats
    longest: float
    stop: float
    t: float
    began: float
    span: float
    h: float
    y: Floats
    before: Floats
    bend: Floats
    twist: Floats
    k: Floats
    last_side: Floats  # the right side of the last stage
    factorised: float  # the step for which the factors hold, or 0
    growing: int

    wanted: Floats
    found: Floats
    count: int
    done: int
    steps: int
    tries: int


@kernel
def _feed(s: Stepper, t: float) -> None:
    """Take up the tracks' intervals that begin at or before `t`, and note where the first of them ends."""
    s.stamp, feed = s.stop, s.feed
    for _ in range(s.feeds):
        row = feed.row
        while row + 1 < feed.rows and feed.table[(row + 1) * feed.width] <= t:
            row += 1
        while row > 0 and feed.table[row * feed.width] > t:
            row -= 1
        feed.row = row
        for i in range(feed.width):
            feed.held[i] = feed.table[row * feed.width + i]
        if row + 1 < feed.rows:
            s.stamp = min(s.stamp, feed.table[(row + 1) * feed.width])
        feed = feed.following


@kernel
def _linearise(s: Stepper, t: float, y: Floats) -> int:
    """The rates, the roots and the slopes at a point, with the data that follow it. Tells whether it is sound."""
    s.clock[0], s.factorised = t, 0.0
    _feed(s, t)
    for i in range(s.size):
        s.point[i] = y[i]
    if not newton(s.newton):
        return False
    for i in range(s.states, s.size):
        y[i] = s.point[i]
    s.slopes.run()
    total = 0.0
    for i in range(s.states):
        total += s.first_rates[i]
    return total - total == 0


@kernel
def begin(s: Stepper) -> int:
    """Get ready to step from `y` at `t`."""
    s.began, s.at_root = s.t, False
    if not _linearise(s, s.t, s.y):
        return False
    for i in range(s.root_count):
        s.start_roots[i] = s.end_roots[i]
    if s.h == 0:
        pace = 1000 / min(s.stop - s.t, s.longest)
        for i in range(s.states):
            pace = max(pace, abs(s.first_rates[i]) / (s.atol[i] + s.rtol * abs(s.y[i])))
        s.h = max(1 / pace, 1e-12 * s.t)
    return True


@kernel
def _factorise(s: Stepper, h: float) -> None:
    if h != s.factorised:
        # With an odd number of negative pivots something grows too fast for this step, which would damp it instead.
        s.growing = linear.factorise(s.lu, 1 / (GAMMA * h)) % 2 * (s.size == s.states)
        s.factorised = h


@kernel
def _norm(s: Stepper, errors: Floats) -> float:
    total = 0.0
    for i in range(s.states):
        error = errors[i] / (s.atol[i] + s.rtol * abs(s.y[i]))
        total += error * error
    return max(min(_UNUSABLE, sqrt(total / s.states)), 1e-10)


@kernel
def _attempt(s: Stepper, h: float) -> float:
    """Try a step from `y`. Leaves its end in `point`, and gives its error relative to the tolerance."""
    lu, point, states, size = s.lu, s.point, s.states, s.size
    _factorise(s, h)
    if s.growing:
        return _UNUSABLE
    for stage in range(STAGES):
        k = s.k[stage * lu.size :]
        for i in range(lu.size):
            k[i] = 0.0
        for i in range(size):
            point[i] = s.y[i]
        for j in range(stage):
            earlier, a, c = s.k[j * lu.size :], A[5 * stage + j], C[5 * stage + j] / h
            for i in range(states):
                point[i] += a * earlier[i]
                k[i] += c * earlier[i]
            for i in range(states, size):
                point[i] += a * earlier[i]
        rates = s.first_rates
        if stage:
            s.clock[0] = s.t + TIMES[stage] * h
            if not newton(s.newton):
                return _UNUSABLE
            s.rates.run()
            rates = s.stage_rates
        for i in range(states):
            k[i] += rates[i]
        for e in range(s.time_count):
            k[s.time_rows[e]] += h * D[stage] * s.time_slopes[e]
        if stage == STAGES - 1:
            for i in range(lu.size):
                s.last_side[i] = k[i]
        if stage:
            linear.solve(lu, k)
        elif not linear.solve_checked(lu, k):
            return _UNUSABLE
    for i in range(size):
        point[i] += k[i]
    return _norm(s, k)


@kernel
def _arrive(s: Stepper, t: float, h: float) -> float:
    """Move to the end of the step that was tried, and estimate its error again with the slopes there.

    A stiff slope makes the first estimate small, even if it is gone by the step's end, as when a controller lets go.
    """
    for i in range(s.size):
        s.before[i] = s.y[i]
        s.y[i] = s.point[i]
    error = _UNUSABLE
    if _linearise(s, t, s.y):
        _factorise(s, h)
        linear.solve(s.lu, s.last_side)
        error = _norm(s, s.last_side) / _SECOND_OPINION
    if error > 1:
        for i in range(s.size):
            s.y[i] = s.before[i]
        _linearise(s, s.t, s.y)
    return error


@kernel
def _interpolate(s: Stepper, t: float, into: Floats) -> None:
    share = (t - s.began) / s.span
    for i in range(s.size):
        into[i] = s.before[i] + share * (s.y[i] - s.before[i] + (1 - share) * (s.bend[i] + share * s.twist[i]))


@kernel
def _crossed(s: Stepper, roots: Floats, count: int) -> int:
    for i in range(count):  # noqa: SIM110
        if (roots[i] > 0) != (s.start_roots[i] > 0):
            return True
    return False


@kernel
def _crossed_by(s: Stepper, t: float, with_limits: int) -> int:
    s.clock[0] = t
    _feed(s, t)
    _interpolate(s, t, s.point)
    newton(s.newton)
    if with_limits:
        s.roots.run()
        return _crossed(s, s.inner_roots, s.root_count)
    s.conditions.run()
    return _crossed(s, s.condition_roots, s.relations)


@kernel
def _crossing(s: Stepper) -> float:
    """A time in the last step by which a root function has changed its sign, or −1.

    One may cross and come back. So look in the middle too, and wherever a parabola through its values nears zero.
    """
    if s.relations:
        share = 0.5 / 4.0**s.closer_looks
        s.closer_looks = 0
        while share < 1:
            if _crossed_by(s, s.began + share * s.span, False):
                return s.began + share * s.span
            share *= 4
        for i in range(s.relations):
            s.middle_roots[i] = s.condition_roots[i]
    for i in range(s.relations):
        start, middle, end = s.start_roots[i], s.middle_roots[i], s.end_roots[i]
        curve = 2 * (start + end) - 4 * middle
        if curve * middle > 0:
            share = (curve + start - end) / (2 * curve)
            nearest = (start - curve * share * share) / middle
            if abs(share - 0.5) < 0.5 and nearest < 0.9 and _crossed_by(s, s.began + share * s.span, False):
                return s.began + share * s.span
    if _crossed(s, s.end_roots, s.root_count):
        return s.t
    return -1.0


@kernel
def _find_root(s: Stepper) -> None:
    """If a root function changed its sign in the last step, end the step just past where it did."""
    low, high = s.began, _crossing(s)
    if high < 0:
        _feed(s, s.t)
        for i in range(s.root_count):
            s.start_roots[i] = s.end_roots[i]
        return
    while high - low > 1e-14 * high + 1e-12:
        middle = (low + high) / 2
        if _crossed_by(s, middle, True):
            high = middle
        else:
            low = middle
    s.t, s.at_root = high, True


@kernel
def _step(s: Stepper) -> int:
    """Take one step, no further than the next stamp. Tells whether it could."""
    rejected = 0
    while rejected < _MOST_REJECTED and s.h > 1e-15 * s.t:
        left = s.stamp - s.t
        pieces = int(min(left / min(s.h * 1.05, s.longest * 1.000001), 1e15)) + 1
        end = s.t + left / pieces
        if pieces == 1:
            end = s.stamp
        h = end - s.t
        if not h > 0:
            break
        s.tries += 1
        error = _attempt(s, h)
        if error <= 1:
            error = max(error, _arrive(s, end, h))
        if error <= 1:
            growth = min(6.0, 0.9 / sqrt(sqrt(error)))
            if rejected:
                growth = min(growth, 1.0)
            if growth < 1 or h > s.h / 2 or growth * h > s.h:  # a step cut short says little about longer ones
                s.h = h * growth
            s.began, s.span, s.t = s.t, h, end
            s.steps += 1
            return True
        s.h = h * max(0.2, 0.9 / sqrt(sqrt(error)))
        rejected += 1
    return False


@kernel
def advance(s: Stepper, most_tries: int) -> int:
    """Fill `found` with the states at the `wanted` times, from number `done` on, or up to a root."""
    _feed(s, s.t)  # the run may have moved the workspace to an earlier row
    while True:
        while s.done < s.count and (s.wanted[s.done] < s.t or (s.wanted[s.done] == s.t and not s.at_root)):
            _interpolate(s, s.wanted[s.done], s.found[s.done * s.size :])
            s.done += 1
        if s.done == s.count:
            return DONE
        if s.at_root:
            _interpolate(s, s.t, s.found[s.done * s.size :])
            s.wanted[s.done] = s.t
            s.done += 1
            return AT_ROOT
        if s.tries >= most_tries:
            return PAUSED
        if not _step(s):
            return FAILED
        for i in range(s.size):
            s.bend[i], s.twist[i] = 0.0, 0.0
        for j in range(5):
            k = s.k[j * s.lu.size :]
            for i in range(s.size):
                s.bend[i] += BEND[j] * k[i]
                s.twist[i] += TWIST[j] * k[i]
        _find_root(s)
