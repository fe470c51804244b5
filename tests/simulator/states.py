"""Simulators whose state is a vector. The first argument names one."""

import math
import random
import sys
import time
from collections.abc import Callable

import slowflow

Vector = list[float]

SITES = 16
STEP = 0.02  # of the Runge-Kutta scheme, which is then right to seven digits


def linear(state: Vector, parameters: Vector, duration: float, seed: int) -> Vector:
    """x' = -eps x, y' = x - y, whose slow manifold is y = x / (1 - eps)."""
    x, y = state
    eps = parameters[0]
    later = x * math.exp(-eps * duration)
    return [later, later / (1 - eps) + (y - x / (1 - eps)) * math.exp(-duration)]


def rounded(state: Vector, parameters: Vector, duration: float, seed: int) -> Vector:
    return [float(f"{value:.6g}") for value in linear(state, parameters, duration, seed)]


def slow(state: Vector, parameters: Vector, duration: float, seed: int) -> Vector:
    time.sleep(0.01)
    return linear(state, parameters, duration, seed)


def positive(state: Vector, parameters: Vector, duration: float, seed: int) -> Vector:
    """The same, for x > 0 and a limited time only."""
    if state[0] <= 0 or duration > 150:
        raise ValueError("out of range")
    return linear(state, parameters, duration, seed)


def noisy(state: Vector, parameters: Vector, duration: float, seed: int) -> Vector:
    """With the noise 0.1 dW on y."""
    x, y = linear(state, parameters, duration, seed)
    return [x, y + random.Random(seed).gauss(0, 0.1 * math.sqrt(-math.expm1(-2 * duration) / 2))]


def rotation(state: Vector, parameters: Vector, duration: float, seed: int) -> Vector:
    """Its period is the parameter."""
    angle = 2 * math.pi * duration / parameters[0]
    x, y = state
    return [x * math.cos(angle) - y * math.sin(angle), x * math.sin(angle) + y * math.cos(angle)]


def decay(state: Vector, parameters: Vector, duration: float, seed: int) -> Vector:
    """The mean decays at the rate eps, and all else at the rate 1."""
    mean = sum(state) / len(state)
    return [mean * math.exp(-parameters[0] * duration) + (value - mean) * math.exp(-duration)
            for value in state]


def integrate(field: Callable[[complex], complex], state: Vector, duration: float) -> Vector:
    steps = math.ceil(duration / STEP)
    u = complex(*state)
    for _ in range(steps):
        h = duration / steps
        a = field(u)
        b = field(u + h / 2 * a)
        c = field(u + h / 2 * b)
        u += h / 6 * (a + 2 * b + 2 * c + field(u + h * c))
    return [u.real, u.imag]


def fold(state: Vector, parameters: Vector, duration: float, seed: int) -> Vector:
    """x' = -eps y, y' = x + y - y³/3: van der Pol's, which folds at y = ±1."""
    return integrate(lambda u: complex(-parameters[0] * u.imag, u.real + u.imag - u.imag**3 / 3),
                     state, duration)


if __name__ == "__main__":
    simulators = {each.__name__: each
                  for each in (linear, rounded, slow, positive, noisy, rotation, decay, fold)}
    slowflow.serve(simulators[sys.argv[1]], states=SITES if sys.argv[1] == "decay" else 2)
