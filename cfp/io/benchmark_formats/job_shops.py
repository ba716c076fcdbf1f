"""Job shops in OR-Library's format, and flexible ones in Brandimarte's."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from cfp.core.errors import InputError, counted
from cfp.io.benchmark_formats.lines import (
    Line,
    check_range,
    counted_lines,
    counts_of,
    whole_numbers,
)
from cfp.io.draft import Draft, Routings, numbers

# A route's steps, each with the time on every machine that can do it.
_Job: TypeAlias = list[dict[int, float]]


def read_jobshop(lines: list[Line]) -> Draft:
    """`jobs machines`, then for each job its `machine time` pairs in order."""
    width, height = counts_of(lines, "job", "machine")
    jobs = []
    for line in counted_lines(lines, width, "job"):
        if len(line.words) % 2:
            raise InputError(f"line {line.number}: the last machine has no time; is it cut off?")
        times = [_time(line, word) for word in line.words[1::2]]
        machines = whole_numbers(line, line.words[0::2])
        jobs.append(
            (line, [{machine: time} for machine, time in zip(machines, times, strict=True)])
        )
    used = {machine for _, job in jobs for step in job for machine in step}
    first = int(min(used) > 0 and max(used) == height)
    description = "jobshop layout (OR-Library): a line a part, with its machines and times"
    return _draft(description, height, first, jobs)


def read_flexible(lines: list[Line]) -> Draft:
    """`jobs machines`, then for each job the number of its operations.

    Each operation has the number of its machines, and that many `machine time` pairs.
    """
    width, height = counts_of(lines, "job", "machine", extra=1)
    if len(lines) > width + 1 and not is_flexible_job(lines[1]):
        jobs = _wrapped_jobs(lines, width)
    else:
        jobs = [(line, _line_job(line)) for line in counted_lines(lines, width, "job")]
    first = int(all(0 not in step for _, job in jobs for step in job))
    description = "flexible layout: a line a part, with the machines that can do each operation"
    return _draft(description, height, first, jobs)


def is_flexible_job(line: Line) -> bool:
    try:
        return bool(_line_job(line))
    except InputError:
        return False


def _line_job(line: Line) -> _Job:
    words = iter([(line, word) for word in line.words])
    job = _next_job(words, line)
    if next(words, None):
        raise InputError(
            f"line {line.number}: numbers are left after its {counted(len(job), 'operation')}"
        )
    return job


def _wrapped_jobs(lines: list[Line], count: int) -> list[tuple[Line, _Job]]:
    """Jobs that run over several lines. Each must still start a line."""
    words = iter([(line, word) for line in lines[1:] for word in ["", *line.words]])
    jobs: list[tuple[Line, _Job]] = []
    for line, word in words:
        if word or len(jobs) == count:
            raise InputError(
                f"line {line.number}: numbers are left after job {len(jobs)} of {count}"
            )
        jobs.append((line, _next_job((pair for pair in words if pair[1]), lines[-1])))
    if len(jobs) < count:
        raise InputError(
            f"line {lines[-1].number}: the file ends after {len(jobs)} of {count} jobs"
        )
    return jobs


def _next_job(words: Iterator[tuple[Line, str]], last: Line) -> _Job:
    def word() -> tuple[Line, str]:
        if (found := next(words, None)) is None:
            raise InputError(f"line {last.number}: the job ends too soon; is it cut off?")
        return found

    def whole(noun: str, least: int) -> int:
        line, text = word()
        if (number := whole_numbers(line, [text])[0]) < least:
            raise InputError(f"line {line.number}: {noun} must be {least} or more")
        return number

    return [
        {whole("a machine", 0): _time(*word()) for _ in range(whole("a number of machines", 1))}
        for _ in range(whole("a number of operations", 1))
    ]


def _time(line: Line, word: str) -> float:
    whole_numbers(line, [re.sub("[.,]", "", word, count=1)])
    return float(word.replace(",", "."))


def _draft(description: str, height: int, first: int, jobs: list[tuple[Line, _Job]]) -> Draft:
    """`first` is the number of the first machine."""
    for line, job in jobs:
        check_range(line, "machine", [m for step in job for m in step], first, first + height - 1)
    routings = Routings.one_a_part({number: job for number, (_, job) in enumerate(jobs)})
    routings = routings._replace(machine=routings.machine - first)
    return Draft.of_routings(description, numbers(height, first), numbers(len(jobs)), routings)
