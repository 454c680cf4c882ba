"""Solvers with ordinary mistakes, and one without. Every study and asv's gate are tried on all of them."""

import dataclasses

import numpy as np

from sdpbench import toolkit


def right(problem, task, **options):
    projections = toolkit.RandProj(toolkit.ChebyExp(task))
    return toolkit.algorithm_1(task, projections, toolkit.UpdateEstimator(projections), **options)


def noise(problem, task):
    task.multiply(np.ones((problem.n, 16)))
    return task.rng.standard_normal((problem.n, 16))


def unrelated_factor(problem, task):
    return dataclasses.replace(right(problem, task), factor=task.rng.standard_normal((problem.n, 4)))


def counts_one_product(problem, task):
    answer = right(problem, task)
    task.matvecs = 1
    return answer


def ignores_eps(problem, task):
    return right(problem, task, margin=0.54 * 0.3 / task.eps)


def fails_on_some_graphs(problem, task):
    return unrelated_factor(problem, task) if problem.n == 48 else right(problem, task)


def fails_with_one_seed(problem, task):
    return unrelated_factor(problem, task) if task.seed == 1 else right(problem, task)


def worse_with_m(problem, task):
    return right(problem, task, margin=0.54 * problem.m / 100)


WRONG = [
    noise,
    unrelated_factor,
    counts_one_product,
    ignores_eps,
    fails_on_some_graphs,
    fails_with_one_seed,
    worse_with_m,
]
