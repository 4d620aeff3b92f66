"""Compare automatic-differentiation libraries on a cut-down length likelihood of the real size.

Install the candidates in an environment of their own, then, for each of casadi, jax and autograd:

    python benchmarks/length_autodiff.py casadi
"""

import importlib
import sys
import time
from pathlib import Path

import numpy as np

YEARS, AGES, STEPS = 28, 5, 10
EDGES = np.arange(8.0, 32.0)[None, :]
START = np.r_[np.full(YEARS + AGES - 1, 9.0), np.full(YEARS, -1.0), np.zeros(2 * AGES), -0.8, 0.3]


def objective(x, exp, erf):
    """Written in matrix products on a column `x`, which all three libraries read alike."""
    cohorts = YEARS + AGES - 1
    f_year, rest = exp(x[cohorts : cohorts + YEARS, :]), exp(x[cohorts + YEARS :, :])

    def key(ages):
        below = erf(
            (np.ones_like(ages) @ EDGES - 29 * (1 - exp(-rest[-2, 0] * ages)) @ EDGES**0) / rest[-1, 0]
        )
        return (below[:, 1:] - below[:, :-1]) / 2

    steps = np.arange(STEPS)[:, None] / STEPS
    catch, survey, dead = 0, 0, np.zeros((YEARS, 1))
    for age in range(AGES):
        f = f_year * rest[age, 0]
        z = f + 0.75
        n = exp(x[AGES - 1 - age : cohorts - age, :] - dead)
        caught = (n * f / z * (1 - exp(-z / STEPS))) @ np.ones((1, STEPS)) * exp(-z @ steps.T)
        catch = catch + caught @ key(age + steps + 0.05)
        survey = survey + (rest[AGES + age, 0] * n * exp(-0.8 * z)) @ key(np.array([[age + 0.8]]))
        dead = np.eye(YEARS, k=-1) @ (dead + z)
    squares = ((catch + 1e-6) ** 0.5 - 10) ** 2 + ((survey + 1e-6) ** 0.5 - 10) ** 2
    return (np.ones((1, YEARS)) @ squares @ np.ones((EDGES.size - 1, 1)))[0, 0]


def with_casadi():
    import casadi

    x = casadi.MX.sym("x", START.size)
    hessian, gradient = casadi.hessian(objective(x, casadi.exp, casadi.erf), x)
    return casadi.Function("g", [x], [gradient]), casadi.Function("h", [x], [hessian])


def with_jax():
    import jax

    jax.config.update("jax_enable_x64", True)

    def value(x):
        return objective(x[:, None], jax.numpy.exp, jax.scipy.special.erf)

    return jax.jit(jax.grad(value)), jax.jit(jax.hessian(value))


def with_autograd():
    import autograd
    from autograd.scipy.special import erf

    def value(x):
        return objective(x[:, None], autograd.numpy.exp, erf)

    return autograd.grad(value), autograd.hessian(value)


def seconds(work, repeats=1):
    began = time.process_time()
    for _ in range(repeats):
        result = work()
    return (time.process_time() - began) / repeats, result


if __name__ == "__main__":
    name = sys.argv[1]
    load, module = seconds(lambda: importlib.import_module(name))
    files = [f for folder in Path(module.__file__).parents[1].glob(f"{name}*") for f in folder.rglob("*")]
    build, (gradient, hessian) = seconds(globals()[f"with_{name}"])
    first, (slope, _) = seconds(lambda: (np.array(gradient(START)), np.array(hessian(START))))
    print(
        f"{name}: {sum(f.stat().st_size for f in files) / 1e6:.0f} MB, import {load:.2f} s, "
        f"set-up and first call {build + first:.2f} s, "
        f"gradient {1e3 * seconds(lambda: np.array(gradient(START)), 200)[0]:.2f} ms, "
        f"Hessian {1e3 * seconds(lambda: np.array(hessian(START)), 5)[0]:.0f} ms, "
        f"gradient norm {np.linalg.norm(slope):.8g}"
    )
