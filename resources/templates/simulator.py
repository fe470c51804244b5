"""Your simulator. Fill in evolve(), and save: Slowflow then starts it again."""

import math

import slowflow


def evolve(state: list[float], parameters: list[float], duration: float, seed: int) -> list[float]:
    """Returns the state after the duration, which may be 0.

    The state and the parameters come in the order of the document. If you need random numbers,
    take them from random.Random(seed), and write "random = yes" in the document.
    """
    x, y = state
    (eps,) = parameters

    # An example to replace: x is slow and y is fast. It takes steps of the midpoint rule, of which
    # only the last is shorter, so that the result does not jump as the duration grows.
    def rates(x: float, y: float) -> tuple[float, float]:
        return eps * (y - x**3), 1 - x - y

    step = 0.02
    for index in range(math.ceil(duration / step)):
        dt = min(step, duration - index * step)
        dx, dy = rates(x, y)
        dx, dy = rates(x + dx * dt / 2, y + dy * dt / 2)
        x, y = x + dx * dt, y + dy * dt

    return [x, y]


if __name__ == "__main__":
    # As many states and parameters as the document has.
    slowflow.serve(evolve, states=2, parameters=1)
