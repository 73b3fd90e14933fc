"""The next six parameters to try: the maximum of the quadratic model within bounds and a budget.

Lanes cannot branch, so a limit acts as a stiff spring. A spring is on while the step presses
past its limit, and the step is solved again until no spring changes.
"""

from uabt.models.fast.sixes import COST, END, GRADIENT, HIGH, LOW, SIZE, entry
from uabt.numerics.arrays import Array
from uabt.numerics.jit import step
from uabt.numerics.lanes import WIDTH, Lanes, clip, fill, load, store, where

STIFFNESS = 1e6
"""Of a spring, relative to the likelihood's own curvature."""
LEAST_DAMPING = 1e-7
"""More than the rounding error that such springs leave in the equations."""
MOST_ROUNDS = 6

# A trial's gradient and information are free until it is evaluated, so the equations stand there.
STEP = GRADIENT
SIDE = END
"""For each parameter, -1 or 1 if the spring of its low or high bound is on, or else 0."""
CHANGED = SIDE + SIZE
ROWS = CHANGED + 1


@step
def propose(best: Array, damping: Lanes, given: Array, trial: Array) -> Lanes:
    spare, budget = fill(1.0), fill(0.0)
    for i in range(SIZE):
        now, cost = load(best, i), load(given, COST + i)
        store(trial, SIDE + i, (now >= load(given, HIGH + i)) - (now <= load(given, LOW + i)))
        spare -= cost * now
        budget += STIFFNESS * cost * load(best, entry(i, i))
    tight = spare < 1e-12
    for _ in range(MOST_ROUNDS):
        _set_equations(best, 1.0 + LEAST_DAMPING + damping, given, tight * budget, spare, trial)
        _solve(trial)
        spent, changed = fill(0.0), fill(0.0)
        for i in range(SIZE):
            wanted = load(best, i) + load(trial, STEP + i)
            low, high = load(given, LOW + i), load(given, HIGH + i)
            side = (wanted > high) - (wanted < low)
            changed = where(side - load(trial, SIDE + i), 1.0, changed)
            spent += load(given, COST + i) * wanted
            store(trial, SIDE + i, side)
            store(trial, i, clip(wanted, low, high))
        store(trial, CHANGED, where((spent > 1.0) - tight, 1.0, changed))
        tight = spent > 1.0
        # A lane that has settled gives the same answer again, so its neighbours do not matter.
        unsettled = 0.0
        for lane in range(WIDTH):
            unsettled += trial[CHANGED, lane]
        if not unsettled:
            break
    _keep_to_budget(given, trial)
    gain = _gain(best, trial)
    # Springs that did not settle can promise a loss. That must not pass for convergence.
    return where(gain < 0.0, 0.0 - gain, gain)


@step
def _set_equations(
    best: Array, stiff: Lanes, given: Array, budget: Lanes, spare: Lanes, trial: Array
) -> None:
    for i in range(SIZE):
        side, own = load(trial, SIDE + i), load(best, entry(i, i)) + 1e-12
        spring, shared = STIFFNESS * side * side * own, budget * load(given, COST + i)
        room = where(side > 0.0, load(given, HIGH + i), load(given, LOW + i)) - load(best, i)
        store(trial, STEP + i, load(best, GRADIENT + i) + spring * room + shared * spare)
        for j in range(i + 1):
            bend = stiff * own + spring if j == i else load(best, entry(i, j))
            store(trial, entry(i, j), bend + shared * load(given, COST + j))


@step
def _solve(equations: Array) -> None:
    """Gaussian elimination on the lower triangle. The solution replaces the right-hand side."""
    for k in range(SIZE):
        inverse = 1.0 / load(equations, entry(k, k))
        store(equations, entry(k, k), inverse)
        for i in range(k + 1, SIZE):
            share = load(equations, entry(i, k)) * inverse
            for j in range(k + 1, i + 1):
                left = load(equations, entry(i, j)) - share * load(equations, entry(j, k))
                store(equations, entry(i, j), left)
            right = load(equations, STEP + i) - share * load(equations, STEP + k)
            store(equations, STEP + i, right)
    for k in range(SIZE - 1, -1, -1):
        rest = load(equations, STEP + k)
        for i in range(k + 1, SIZE):
            rest -= load(equations, entry(i, k)) * load(equations, STEP + i)
        store(equations, STEP + k, rest * load(equations, entry(k, k)))


@step
def _keep_to_budget(given: Array, trial: Array) -> None:
    spent = fill(0.0)
    for i in range(SIZE):
        spent += load(given, COST + i) * load(trial, i)
    shrink = where(spent > 1.0, 1.0 / spent, 1.0)
    for i in range(SIZE):
        store(trial, i, load(trial, i) * where(load(given, COST + i), shrink, 1.0))


@step
def _gain(best: Array, trial: Array) -> Lanes:
    gain = fill(0.0)
    for i in range(SIZE):
        move = load(trial, i) - load(best, i)
        slope = load(best, GRADIENT + i) - 0.5 * move * load(best, entry(i, i))
        for j in range(i):
            slope -= load(best, entry(i, j)) * (load(trial, j) - load(best, j))
        gain += slope * move
    return gain
