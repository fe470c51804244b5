"""An Ornstein-Uhlenbeck process x, driven by a fast variable y, and solved exactly:

    dx = (−a·(x − level) + y)·dt + σ·dW        dy = −b·y·dt

A `grain` above 0 rounds the first x to its multiples. The share `failing` of all seeds is refused,
as is any x below `least`. With the argument "jacobian" it offers derivatives.
"""

import math
import random
import sys

import slowflow


def propagate(state: list[float], a: float, b: float, duration: float) -> list[float]:
    slow, fast = math.exp(-a * duration), math.exp(-b * duration)
    return [state[0] * slow + state[1] * (slow - fast) / (b - a), state[1] * fast]


def evolve(state: list[float], parameters: list[float], duration: float, seed: int) -> list[float]:
    level, a, b, sigma, grain, failing, least = parameters
    generator = random.Random(seed)
    if generator.random() < failing or state[0] < least:
        raise ValueError("This run is refused.")
    first = grain * round(state[0] / grain) if grain > 0 else state[0]
    x, y = propagate([first - level, state[1]], a, b, duration)
    spread = sigma * math.sqrt(-math.expm1(-2 * a * duration) / (2 * a))
    return [level + x + generator.gauss(0, spread), y]


def jacobian(state: list[float], parameters: list[float], duration: float, seed: int,
             direction: list[float]) -> list[float]:
    return propagate(direction, parameters[1], parameters[2], duration)


if __name__ == "__main__":
    slowflow.serve(evolve, states=2, parameters=7,
                   jacobian=jacobian if "jacobian" in sys.argv else None)
