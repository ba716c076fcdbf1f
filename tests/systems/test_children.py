"""A child keeps its pipes clean, and it and all that it started end with its parent."""

import subprocess

import psutil

from cfp.core.child import kill, python_child
from support.processes import survivors


def processes_named_by(child):
    return [psutil.Process(int(number)) for number in child.stdout.readline().split()]


def test_nothing_else_in_a_child_can_read_or_write_its_pipes():
    with python_child("support.child", "echo", subprocess.PIPE) as child:
        assert child.communicate(b"one\r\x1a\n")[0] == b"one\r\x1a\n"


def test_a_child_is_killed_with_the_programs_that_it_started():
    with python_child("support.child", "start_a_program", subprocess.PIPE) as child:
        processes = processes_named_by(child)
        kill(child)
    assert (len(processes), survivors(processes)) == (2, [])


def test_they_all_end_if_the_parent_is_killed():
    with python_child("support.child", "be_a_parent", subprocess.PIPE) as parent:
        itself, *descendants = processes_named_by(parent)
        itself.kill()
    assert (len(descendants), survivors(descendants)) == (2, [])
