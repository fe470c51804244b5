"""The model of Desai and Zwanzig: particles in a double well, each drawn to the mean m of all.

    dx = (x − x³ − θ·(x − m))·dt + σ·dW

A run builds a cloud of particles about a given mean, and measures its mean and variance at the end.
"""

import math
import random

import slowflow

PAIRS = 50  # of particles
STEP = 0.1
FIRST_SPREAD = 0.4  # The standard deviation of a new cloud is a guess, which healing corrects.


def normals(generator: random.Random) -> list[float]:
    """One for each particle. Partners get opposite numbers, which cancels most of the noise in the
    mean, and keeps the symmetry between the wells that makes the bifurcation a pitchfork."""
    half = [generator.gauss(0, 1) for _ in range(PAIRS)]
    return half + [-value for value in half]


def slide(cloud: list[float], time: float) -> list[float]:
    """Solves dx = (x − x³)·dt exactly."""
    decay = math.exp(-2 * time)
    rest = 1 - decay
    return [x / math.sqrt(decay + rest * x * x) for x in cloud]


def attract(cloud: list[float], theta: float, sigma: float, time: float,
            noise: list[float]) -> list[float]:
    """Solves dx = −θ·(x − m)·dt + σ·dW exactly."""
    mean = math.fsum(cloud) / len(cloud)
    decay = math.exp(-theta * time)
    spread = sigma * math.sqrt(-math.expm1(-2 * theta * time) / (2 * theta) if theta else time)
    return [mean + decay * (x - mean) + spread * kick for x, kick in zip(cloud, noise)]


def evolve(state: list[float], parameters: list[float], duration: float, seed: int) -> list[float]:
    sigma, theta = parameters
    generator = random.Random(seed)
    cloud = [state[0] + FIRST_SPREAD * value for value in normals(generator)]

    # Strang splitting. Only the last step is shorter, so a longer run continues a shorter one.
    for index in range(math.ceil(duration / STEP)):
        step = min(STEP, max(duration - index * STEP, 0))
        cloud = slide(cloud, step / 2)
        cloud = attract(cloud, theta, sigma, step, normals(generator))
        cloud = slide(cloud, step / 2)

    mean = math.fsum(cloud) / len(cloud)
    return [mean, math.fsum((x - mean) ** 2 for x in cloud) / len(cloud)]


if __name__ == "__main__":
    slowflow.serve(evolve, states=1, parameters=2, outputs=2)
