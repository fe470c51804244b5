"""Deterministic simulators: black_boxes.py MODEL [OPTION]…

The options are jacobian, adaptive, rounded, staircase and slow.
"""

import math
import operator
import sys
import time
from collections.abc import Callable
from typing import Any

import slowflow

# The numbers are floats, or complex for a derivative.
Vector = list[Any]
Field = Callable[[Vector, Vector], Vector]

STEP = 0.25
SERIES_STEP = 2.0
MOST_TERMS = 24
COMPLEX_STEP = 1e-40
TOLERANCE = 1e-7
DIGITS = 6
SLEEP = 0.02
CELLS = 24


def michaelis_menten(u: Vector, parameters: Vector) -> Vector:
    x, y = u
    eps, kappa, lam = parameters
    return [eps * (-x + (x + kappa - lam) * y), x - (x + kappa) * y]


def fold(u: Vector, parameters: Vector) -> Vector:
    x, y = u
    return [0.1 * (parameters[0] - y * y), 2 * (x - y)]


def shift(u: Vector, factor: float, slope: Vector) -> Vector:
    return [a + factor * b for a, b in zip(u, slope)]


def runge_kutta(field: Field, u: Vector, parameters: Vector, h: float) -> Vector:
    k1 = field(u, parameters)
    k2 = field(shift(u, h / 2, k1), parameters)
    k3 = field(shift(u, h / 2, k2), parameters)
    k4 = field(shift(u, h, k3), parameters)
    return [a + h / 6 * (b + 2 * c + 2 * d + e) for a, b, c, d, e in zip(u, k1, k2, k3, k4)]


def run_in_equal_steps(field: Field, u: Vector, parameters: Vector, duration: float) -> Vector:
    count = math.ceil(duration / STEP)
    for _ in range(count):
        u = runge_kutta(field, u, parameters, duration / count)
    return u


def run_by_series(u: Vector, parameters: Vector, duration: float) -> Vector:
    """Michaelis-Menten kinetics to rounding, in long steps of their Taylor series."""
    eps, kappa, lam = parameters
    count = math.ceil(duration * max(abs(u[0].real + kappa), 1) / SERIES_STEP)
    for _ in range(count):
        h = duration / count
        x, y = [u[0]], [u[1]]
        for k in range(1, MOST_TERMS):
            product = sum(map(operator.mul, x, reversed(y)))
            x.append(h / k * eps * (-x[-1] + product + (kappa - lam) * y[-1]))
            y.append(h / k * (x[-2] - product - kappa * y[-1]))
        u = [sum(reversed(x)), sum(reversed(y))]
    return u


def run_adaptively(field: Field, u: Vector, parameters: Vector, duration: float) -> Vector:
    """Steps that halve and double make the result jump as the state varies."""
    h = 1.0
    while duration > 0:
        h = min(h, duration)
        whole = runge_kutta(field, u, parameters, h)
        halves = runge_kutta(field, runge_kutta(field, u, parameters, h / 2), parameters, h / 2)
        if math.dist(whole, halves) > TOLERANCE:
            h *= 0.5
        else:
            u, duration, h = halves, duration - h, 1.3 * h
    return u


def pair(u: Vector, parameters: Vector, duration: float) -> Vector:
    """x' = -slow x and y' = -fast (y - x), in closed form."""
    slow, fast = parameters
    on_manifold = u[0] * fast / (fast - slow)
    decay = math.exp(-slow * duration)
    return [u[0] * decay,
            on_manifold * decay + (u[1] - on_manifold) * math.exp(-fast * duration)]


def rod(u: Vector, parameters: Vector, duration: float) -> Vector:
    """u_i' = rate (u_{i-1} - 2 u_i + u_{i+1}) between cold ends, by its sine modes."""
    result = [0.0] * CELLS
    for k in range(1, CELLS + 1):
        angle = k * math.pi / (CELLS + 1)
        mode = [math.sin(angle * (i + 1)) for i in range(CELLS)]
        decay = math.exp(-parameters[0] * (2 - 2 * math.cos(angle)) * duration)
        result = shift(result, 2 / (CELLS + 1) * decay * sum(a * b for a, b in zip(u, mode)), mode)
    return result


def main(model: str, *options: str) -> None:
    def run(u: Vector, parameters: Vector, duration: float) -> Vector:
        if model == "pair":
            return pair(u, parameters, duration)
        if model == "measured-pair":
            return pair([u[0], 0.5], parameters, duration)[1:]
        if model == "rod":
            return rod(u, parameters, duration)
        if model == "fold":
            return run_in_equal_steps(fold, u, parameters, duration)
        if "adaptive" in options:
            return run_adaptively(michaelis_menten, u, parameters, duration)
        return run_by_series(u, parameters, duration)

    def evolve(u: Vector, parameters: Vector, duration: float, seed: int) -> Vector:
        if "slow" in options:
            time.sleep(SLEEP)
        if "staircase" in options:
            duration = STEP * round(duration / STEP)
        result = run(u, parameters, duration)
        return [float(f"{a:.{DIGITS}g}") for a in result] if "rounded" in options else result

    def jacobian(u: Vector, parameters: Vector, duration: float, seed: int,
                 direction: Vector) -> Vector:
        start = [complex(a, COMPLEX_STEP * b) for a, b in zip(u, direction)]
        return [a.imag / COMPLEX_STEP for a in run(start, parameters, duration)]

    states, parameters = {"michaelis-menten": (2, 3), "fold": (2, 1), "pair": (2, 2),
                          "measured-pair": (1, 2), "rod": (CELLS, 1)}[model]
    slowflow.serve(evolve, states, parameters, jacobian=jacobian if "jacobian" in options else None,
                   processes=8 if "slow" in options else None)


if __name__ == "__main__":
    main(*sys.argv[1:])
