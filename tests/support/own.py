"""A small case of each problem, and a user's function for it."""

import numpy as np

import cfp

BLOCKS = cfp.Instance(np.kron(np.eye(3), np.ones((2, 4))), name="blocks")
SIZED = cfp.Limits(max_machines=2)
PLANT = {
    "machines": {name: {} for name in "abcd"},
    "parts": [
        {"name": "p", "volume": 10, "routes": [[{"a": 1}, {"b": 1}]]},
        {"name": "q", "volume": 3, "routes": [[{"b": 1}, {"c": 1}]]},
    ],
}


def planted(task):
    return cfp.Solution(task.instance, np.arange(6) // 2, np.arange(12) // 4)


def pairs(task):
    names = list(task.plant.machines)
    return [names[first : first + 2] for first in range(0, len(names), 2)]


def one_job(task):
    for name, job in task.shop.jobs.items():
        able = {m: [w for w, can in task.shop.workers.items() if m in can] for m in job.times}
        if all(able.values()):
            operations = [{"job": name, "machine": m, "worker": able[m][0]} for m in able]
            task.offer({"cells": [{"operations": operations}]})
