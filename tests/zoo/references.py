"""What SciPy says of a document of the zoo: runs, Φ, rates, equilibria and averages."""

import re

import numpy as np
from equations import SMOOTH, to_python
from scipy import integrate, linalg, sparse
from scipy.sparse.linalg import expm_multiply

# The second shows the error of the first.
TOLERANCES = (3e-13, 5e-12)


def run(document, u, times, tolerance=TOLERANCES[0], p=None):
    """The states at these rising times, which are counted from the setting `start`."""
    p = p or document.p
    start = float(document.settings.get("start", 0))
    if document.is_discrete:
        states = [np.array(u, dtype=float)]
        for step in range(round(times[-1])):
            states.append(document.field(states[-1], p, start + step))
        return np.array([states[round(t)] for t in times])
    if times[-1] == 0:
        return np.array([u for _ in times])

    # LSODA cannot start on the jump at which a stimulus ends.
    start *= 1 + 1e-14
    sizes = getattr(document, "sizes", 1e-9)
    states, report = integrate.odeint(
        lambda u, t: document.field.real(u.tolist(), p, t),
        u,
        start + np.array([0, *times]),
        Dfun=lambda u, t: document.field.jacobian(u, p, t),
        rtol=tolerance,
        atol=1e-2 * tolerance * sizes,
        mxstep=1000000,
        full_output=True,
    )
    if "successful" not in report["message"]:
        raise ArithmeticError(report["message"])
    return states[1:]


def survey(document):
    """Samples the run from the initial values, and notes the sizes of the variables."""
    total = document.options["total"]
    times = np.union1d(np.linspace(0, total, 400), np.geomspace(1e-6 * total, total, 60))
    document.times = np.unique(np.round(times)) if document.is_discrete else times
    document.samples = run(document, document.start, document.times, 1e-7)
    sizes = np.abs(document.samples).max(axis=0)
    document.sizes = np.where(sizes > 0, sizes, 1)

    # What vanishes at all states is a conserved total, an end product or a symmetry.
    generator = np.random.default_rng(1)
    states = document.sizes * generator.uniform(0.5, 1, (3, len(sizes)))
    document.neutral = min(count_zeros(document, u) for u in states)


def find_totals(document):
    """Rows c for which c·u is conserved."""
    states = document.sizes * np.random.default_rng(3).uniform(0.5, 1, (3, len(document.sizes)))
    jacobians = np.hstack([scale_jacobian(document, u) for u in states])
    norms = np.maximum(np.abs(jacobians).max(axis=1), 1e-300)
    jacobians = jacobians / norms[:, None]
    jacobians /= np.maximum(np.abs(jacobians).max(axis=0), 1e-300)
    return linalg.null_space(jacobians.T, rcond=1e-13).T / (norms * document.sizes)


def scale_jacobian(document, u, p=None):
    """Of the change of the state, in the sizes of the variables."""
    jacobian = document.field.jacobian(u, p or document.p, document.options["total"])
    jacobian -= document.is_discrete * np.eye(len(u))
    return jacobian * document.sizes / document.sizes[:, None]


def count_zeros(document, u):
    jacobian = scale_jacobian(document, u)
    for axis in 1, 0:
        jacobian /= np.maximum(np.abs(jacobian).max(axis=axis, keepdims=True), 1e-300)
    return int((linalg.svdvals(jacobian) < 1e-13).sum())


def find_exponents(document, u, p=None):
    """The eigenvalues, or for a map their logarithms, by falling real part."""
    values = linalg.eigvals(scale_jacobian(document, u, p))
    values = np.delete(values, np.argsort(abs(values))[: document.neutral])
    if document.is_discrete:
        values = np.log(values + 1 + 1e-300)
    return values[np.argsort(-values.real)]


def has_gap(document):
    """Whether d_tr exceeds 2·d_tan for ten e-foldings on end, somewhere along the run."""
    rates = np.array([find_exponents(document, u).real for u in document.samples])
    for d in range(1, min(rates.shape[1], 11)):
        healing = 0
        for before, after, duration in zip(rates, rates[1:], np.diff(document.times)):
            is_open = all(-r[d] > 2 * max(abs(r[0]), abs(r[d - 1])) for r in (before, after))
            healing = is_open * (healing + duration * (after[d - 1] - after[d]))
            if healing > 10:
                return True
    return False


def evaluate_map(document, t, x, tolerance=TOLERANCES[0]):
    state = run(document, document.lifting(x, document.p), [t], tolerance)[0]
    return document.restriction(state, document.p)


def correct_flow(document, tskip, y):
    """The Newton step from y to Φ, and what is uncertain of it."""
    delta = float(document.settings["delta"])
    steps = np.diag(1e-5 * np.maximum(abs(y), abs(document.x)))
    jacobian = np.transpose(
        [
            (evaluate_map(document, tskip, y + step) - evaluate_map(document, tskip, y - step))
            / (2 * step.max())
            for step in steps
        ]
    )
    inverse = linalg.inv(jacobian)
    corrections = []
    for tolerance in TOLERANCES:
        target = evaluate_map(document, tskip + delta, document.x, tolerance)
        corrections.append(inverse @ (target - evaluate_map(document, tskip, y, tolerance)))
    error = linalg.norm(corrections[0] - corrections[1])
    return corrections[0], 3 * error + 100 * TOLERANCES[0] * linalg.norm(abs(inverse) @ abs(target))


def find_equilibria(document, p, outputs, guesses):
    """States at rest that have these outputs, by the Gauss-Newton method from each guess.

    End products may go on growing, so only the variables that act on some equation must rest.
    """
    sizes, end = document.sizes, document.options["total"]
    typical = np.abs(document.field.jacobian(0.7 * sizes, p, end)) * sizes
    acts = typical.sum(axis=0) > 0
    totals = find_totals(document)
    start = document.lifting(document.x, p) if document.coordinates else document.start
    least = np.full(acts.sum() + len(outputs) + len(totals), 1e-300)
    least[: acts.sum()] += 1e-3 * typical.max(axis=1)[acts]

    def linearise(u):
        change = document.field(u, p, end) - document.is_discrete * u
        values, rows = u, np.eye(len(u))
        if document.coordinates:
            values, rows = document.restriction(u, p), document.restriction.jacobian(u, p)
        scales = np.maximum(sizes, abs(u))
        matrix = document.field.jacobian(u, p, end) - document.is_discrete * np.eye(len(u))
        matrix = np.vstack([matrix[acts], rows, totals]) * scales
        weights = 1 / np.maximum(np.abs(matrix).max(axis=1), least)
        residual = np.concatenate([change[acts], values - outputs, totals @ (u - start)]) * weights
        return matrix * weights[:, None], residual, scales

    for u in guesses:
        try:
            for _ in range(30):
                matrix, residual, scales = linearise(u)
                step = linalg.lstsq(matrix, residual, cond=1e-12)[0]
                u = u - scales * step / max(1, 2 * linalg.norm(step, np.inf))
                if linalg.norm(step) < 1e-11:
                    break
            if linalg.norm(linearise(u)[1]) < 1e-7:
                yield u
        except (ArithmeticError, ValueError, TypeError):
            continue


def evaluate_on_arrays(document, formula, values):
    scope = {name + "_": getattr(np, name.replace("atan", "arctan")) for name in SMOOTH}
    scope.update(pi_=np.pi, abs_=np.abs, max_=np.maximum, min_=np.minimum)
    scope.update({name + "_": value for name, value in {**document.parameters, **values}.items()})
    exec("\n".join(document.definitions), scope)
    return eval(to_python(formula), scope)


def average_particles(document, duration, count=40000):
    """The restrictions and their standard errors, by the Euler-Maruyama scheme."""
    steps = round(duration / float(document.settings.get("step", 0.01)))
    step = duration / steps
    generator = np.random.default_rng(2)
    u = np.outer(document.lifting(document.x, document.p), np.ones(count))
    for _ in range(steps):
        values = dict(zip(document.states, u))
        for name in document.wieners:
            values[name] = generator.standard_normal(count) / np.sqrt(step)
        formulas = document.equations.values()
        u = u + step * np.array([evaluate_on_arrays(document, f, values) for f in formulas])
    values = {**dict(zip(document.states, u)), **dict.fromkeys(document.wieners, 0)}
    values["expect"] = lambda value: value
    measured = [line.split("=")[1] for line in document.sections["restriction"]]
    samples = np.array([evaluate_on_arrays(document, f, values) for f in measured])
    return samples.mean(axis=1), samples.std(axis=1) / np.sqrt(count)


def average_density(document, duration, cells):
    """The restrictions of a Gaussian lifting, by finite volumes between reflecting walls."""
    (name,), (wiener,) = document.states, document.wieners
    edges = np.linspace(*document.interval, cells + 1)
    centres, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]

    def evaluate(formula, places, noise=0):
        values = {**document.coordinates, name: places, wiener: noise, "expect": lambda v: v}
        return evaluate_on_arrays(document, formula, values) + 0 * places

    equation = document.equations[name]
    drift = evaluate(equation, edges[1:-1])
    diffusion = (evaluate(equation, centres, 1) - evaluate(equation, centres)) ** 2 / 2
    rightward = (diffusion[:-1] / width + drift / 2) / width
    leftward = (diffusion[1:] / width - drift / 2) / width
    leaving = np.append(rightward, 0) + np.append(0, leftward)
    operator = sparse.diags([rightward, -leaving, leftward], [-1, 0, 1], format="csc")

    shape = re.search(r"~\s*gauss\((.*),(.*)\)", "\n".join(document.sections["lifting"]))
    mean, variance = (evaluate(part, centres) for part in shape.groups())
    images = [centres, 2 * edges[0] - centres, 2 * edges[-1] - centres]
    mass = sum(np.exp(-((image - mean) ** 2) / (2 * variance)) for image in images)
    mass = expm_multiply(duration * operator, mass / mass.sum())
    measured = [line.split("=")[1] for line in document.sections["restriction"]]
    return np.array([evaluate(formula, centres) @ mass for formula in measured])
