#!/usr/bin/python3
"""Makes the Michaelis-Menten references of the tests in 60 digits, with none of Slowflow's code.

    x′ = ε(−x + (x + κ − λ)y),  y′ = x − (x + κ)y,  κ = 1, λ = 1/2, ε = 1/100

The lifting is L(z) = (z, 1/2) and the restriction the first component: of (x, y) in the plain case,
and of (v, w) = (x + y, y − x) in the rotated one. Φ is taken at z = −1/10 with δ = 25. The model
and its first and second variational equations are integrated by their Taylor series.

With no option it prints michaelis-menten.csv anew, which keeps 30 of the digits. --check compares
with that file and prints TAP; --quick leaves out all but the short healing times.
"""

import argparse
import csv
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from mpmath import fdot, mp, mpf  # type: ignore[import]

Real: TypeAlias = Any  # an mpf; mpmath has no annotations
Jet: TypeAlias = list[Real]  # a value, and its first and second derivative in z

DIGITS = 60

# Steps are sized so that the last terms of the series are below TRUNCATION. This many terms make
# them about as long as the fast time scale.
TERMS = 70
GUARD_DIGITS = 10
mp.dps = DIGITS + GUARD_DIGITS
TRUNCATION = mpf(10) ** -(DIGITS + GUARD_DIGITS // 2)

KAPPA = mpf(1)
LAMBDA = mpf(1) / 2
EPSILON = mpf(1) / 100
Z = mpf(-1) / 10
DELTA = 25

# The fast rate x + κ is at least 0.7 on these runs, and mostly near 1, so this healing time stands
# for infinity. limit() checks that against a longer one.
LONG_HEALING = 180

PRINTED_DIGITS = 30
TABLE = Path(__file__).with_suffix(".csv")


class State(NamedTuple):
    x: Jet
    y: Jet


def expand(state: State, epsilon: Real) -> tuple[list[list[Real]], list[list[Real]]]:
    """The Taylor coefficients in time, of each entry of the jets of x and of y."""
    x = [[entry] for entry in state.x]
    y = [[entry] for entry in state.y]
    leibniz = [[1], [1, 1], [1, 2, 1]]
    for k in range(TERMS):
        products = [
            sum(weight * fdot(x[i], y[j - i][::-1]) for i, weight in enumerate(leibniz[j]))
            for j in range(len(x))
        ]
        for j, product in enumerate(products):
            slow = epsilon * (-x[j][k] + product + (KAPPA - LAMBDA) * y[j][k])
            fast = x[j][k] - product - KAPPA * y[j][k]
            x[j].append(slow / (k + 1))
            y[j].append(fast / (k + 1))
    return x, y


def evolve(state: State, duration: Real, epsilon: Real = EPSILON) -> State:
    while duration > 0:
        x, y = expand(state, epsilon)

        # Two terms count, since one can be small by chance (Jorba and Zou, 2005).
        step = duration
        for k in (TERMS - 1, TERMS):
            size = max(abs(series[k]) for series in x + y)
            step = min(step, (TRUNCATION / size) ** (mpf(1) / k))
        powers = [step**k for k in range(TERMS + 1)]
        state = State([fdot(terms, powers) for terms in x], [fdot(terms, powers) for terms in y])
        duration -= step
    return state


def lift_evolve_restrict(rotated: bool, t: int, z: Real) -> Jet:
    """P(t; z)."""
    first, second = [z, mpf(1), mpf(0)], [mpf(1) / 2, mpf(0), mpf(0)]
    if not rotated:
        return evolve(State(first, second), mpf(t)).x
    x = [(v - w) / 2 for v, w in zip(first, second)]
    y = [(v + w) / 2 for v, w in zip(first, second)]
    end = evolve(State(x, y), mpf(t))
    return [a + b for a, b in zip(end.x, end.y)]


def implicit_flow(rotated: bool, tskip: int, guess: Real = Z) -> Jet:
    """Solves P(tskip; Φ) = P(tskip + δ; z) by Halley's method, and differentiates that equation."""
    target = lift_evolve_restrict(rotated, tskip + DELTA, Z)
    root = guess
    for _ in range(20):
        value, slope, curvature = lift_evolve_restrict(rotated, tskip, root)
        step = (target[0] - value) / slope
        if abs(step) < mpf(10) ** -DIGITS:
            first = target[1] / slope
            return [root, first, (target[2] - curvature * first**2) / slope]
        root += step / (1 + step * curvature / (2 * slope))
    raise ArithmeticError("Halley’s method does not converge")


def assert_agree(a: Real, b: Real) -> None:
    if not abs(a - b) < mpf(10) ** -DIGITS:
        raise ArithmeticError(f"The healing time is too short: it leaves {mp.nstr(a - b, 3)}")


def limit(rotated: bool) -> Jet:
    """Φ_*."""
    shorter = implicit_flow(rotated, LONG_HEALING)
    longer = implicit_flow(rotated, LONG_HEALING + 20, shorter[0])
    for a, b in zip(shorter, longer):
        assert_agree(a, b)
    return longer


def end_of_run(epsilon: Real, duration: int, start: Real) -> tuple[Real, Real]:
    """The start x of the run from y = 1/2 that has x = 1 after `duration`, and its y then."""
    for _ in range(20):
        end = evolve(State([start, mpf(1)], [mpf(1) / 2, mpf(0)]), mpf(duration), epsilon)
        step = (1 - end.x[0]) / end.x[1]
        if abs(step) < mpf(10) ** -(DIGITS + 1):
            return start, end.y[0]
        start += step
    raise ArithmeticError("Newton’s method does not converge")


def slow_manifold(epsilon: Real) -> Real:
    """Its y at x = 1. The fast rate is above 2 on the way there, so half the healing will do."""
    start, shorter = end_of_run(epsilon, LONG_HEALING // 2, mpf(1))
    _, longer = end_of_run(epsilon, LONG_HEALING // 2 + 10, start)
    assert_agree(shorter, longer)
    return longer


def make_rows(quick: bool) -> Iterator[list[str]]:
    def row(case: str, at: object, values: Jet) -> list[str]:
        return [case, str(at)] + [mp.nstr(value, PRINTED_DIGITS) for value in values]

    for case, healing_times in (("plain", [0, 5, 10]), ("rotated", [0, 5, 10, 20, 30])):
        for tskip in healing_times[:2] if quick else healing_times:
            yield row(case, tskip, implicit_flow(case == "rotated", tskip))
        if not quick:
            yield row(case, "exact", limit(case == "rotated"))
    for epsilon in () if quick else ("0.01", "0.1"):
        yield row("manifold", epsilon, [slow_manifold(mpf(epsilon))])


def check(rows: Iterator[list[str]]) -> bool:
    stored = list(csv.reader(TABLE.read_text().splitlines()))
    results = []
    for row in rows:
        results.append(row in stored)
        print("ok" if results[-1] else "not ok", len(results), f"/references/{row[0]}-{row[1]}")
    print(f"1..{len(results)}")
    return all(results)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--check", action="store_true")
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    rows = make_rows(options.quick)
    if options.check:
        return 0 if check(rows) else 1
    print("# Made by michaelis-menten.py. A row is: plain or rotated, tskip, Φ, Φ′, Φ″;")
    print("# or: manifold, ε, y at x = 1.")
    for row in rows:
        print(",".join(row), flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
