"""Schlögl's reaction, one event at a time, by Gillespie's direct method.

    2X → 3X   at the rate a        3X → 2X   at the rate 1
     ∅ → X    at the rate b         X → ∅    at the rate k

The state is the concentration x: the number of molecules, divided by the volume.
"""

import math
import random

import slowflow


def evolve(state: list[float], parameters: list[float], duration: float, seed: int) -> list[float]:
    k, a, b, volume = parameters
    if min(k, a) < 0 or min(b, volume) <= 0:
        raise ValueError("k and a must not be negative, and b and the volume must be positive.")
    uniform = random.Random(seed).random

    # Round up or down by chance, so that the mean over the seeds is exactly the concentration.
    n = float(math.floor(max(state[0], 0) * volume + uniform()))

    # Every event takes two random numbers, and the second only chooses between a gain and a loss.
    # Runs with one seed and nearby states thus take nearly the same steps, and differ little.
    time = 0.0
    inflow = b * volume
    while True:
        pairs = n * (n - 1.0) / volume
        gain = a * pairs + inflow
        total = gain + pairs * (n - 2.0) / volume + k * n
        time -= math.log(1.0 - uniform()) / total
        if time >= duration:
            return [n / volume]
        n += 1.0 if uniform() * total < gain else -1.0


if __name__ == "__main__":
    slowflow.serve(evolve, states=1, parameters=4)
