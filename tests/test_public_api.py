"""What a release made public stays: each name, parameter, default, position and flag."""

import dataclasses
import doctest
import inspect
import json
import re
import tomllib

import pytest
from typer.main import get_command

import cfp
from cfp.cli.main import app
from support.data import ROOT


def python_names():
    for module in (cfp, cfp.models, cfp.instances):
        for name in module.__all__:
            member, names = getattr(module, name), []
            if inspect.isfunction(member) or member in (cfp.Instance, cfp.Limits, cfp.Solution):
                names = list(inspect.signature(member).parameters)
            if inspect.isclass(member) and not issubclass(member, Exception):
                names += [each for each in dir(member) if each[0] != "_" and each not in dir(tuple)]
            if dataclasses.is_dataclass(member):
                names += [field.name for field in dataclasses.fields(member)]
            yield f"{module.__name__}.{name}", sorted(set(names))


def flags(command, path):
    yield path, sorted(flag for option in command.params for flag in option.opts if flag[0] == "-")
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from flags(subcommand, f"{path} {name}")


def public_api():
    return dict(python_names()) | dict(flags(get_command(app), "cfp"))


def callables():
    """Each public function and method, and each class that users make or unpack."""
    for module in (cfp, cfp.models, cfp.instances):
        for name in module.__all__:
            member, path = getattr(module, name), f"{module.__name__}.{name}"
            is_class = inspect.isclass(member) and not issubclass(member, Exception)
            if inspect.isfunction(member) or is_class:
                yield path, member
            for each, method in inspect.getmembers(member, callable) if is_class else ():
                if each[0] != "_" and each not in dir(tuple):
                    yield f"{path}.{each}", method


def signature_of(member):
    """By parameter: its position, or None if it has none; and its default, or None."""
    found = {}
    for position, each in enumerate(inspect.signature(member).parameters.values()):
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            default = None if each.default is each.empty else repr(each.default)
            found[each.name] = [None if each.kind is each.KEYWORD_ONLY else position, default]
    return found


def flag_defaults(command, path):
    yield path, {option.opts[0]: [None, repr(option.default)] for option in command.params}
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from flag_defaults(subcommand, f"{path} {name}")


def signatures():
    functions = {path: signature_of(member) for path, member in callables()}
    return functions | dict(flag_defaults(get_command(app), "cfp"))


def test_released_parameters_keep_their_positions_and_defaults_and_new_ones_are_optional():
    released = json.loads((ROOT / "tests" / "fixtures" / "public-signatures.json").read_text())
    present = signatures()
    for path, parameters in released.items():
        assert {name: present[path].get(name) for name in parameters} == parameters, path
        added = (present[path][name] for name in present[path].keys() - parameters.keys())
        assert all(default is not None for _, default in added), path


def test_a_released_tuple_keeps_its_length():
    released = json.loads((ROOT / "tests" / "fixtures" / "public-signatures.json").read_text())
    tuples = {path: member for path, member in callables() if hasattr(member, "_fields")}
    assert "cfp.Relocation" in tuples
    for path in tuples.keys() & released.keys():
        assert list(tuples[path]._fields) == list(released[path]), path


def test_nothing_released_is_gone():
    released = json.loads((ROOT / "tests" / "fixtures" / "public-api.json").read_text())
    present = public_api()
    for name, members in released.items():
        assert set(members) <= set(present[name]), name


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    present = [
        ".".join([name, *file.parent.relative_to(ROOT / folder).parts])
        for name, folder in listed["package-dir"].items()
        for file in (ROOT / folder).rglob("__init__.py")
    ]
    assert sorted(present) == sorted(listed["packages"])


def documented():
    return [(path, member) for path, member in callables() if "." not in member.__qualname__]


@pytest.mark.parametrize(("path", "member"), documented(), ids=[path for path, _ in documented()])
def test_a_public_docstring_explains_every_parameter(path, member):
    # In NumPy's style, a line of names stands over its indented text.
    entries = re.findall(r"^([*\w, ]+)\n    \S", inspect.getdoc(member), re.MULTILINE)
    explained = {name.strip(" *") for entry in entries for name in entry.split(",")}
    assert set(inspect.signature(member).parameters) <= explained


def test_the_examples_in_the_docstrings_give_what_they_show(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parser, runner = doctest.DocTestParser(), doctest.DocTestRunner()
    for path, member in documented():
        runner.run(parser.get_doctest(inspect.getdoc(member), {"cfp": cfp}, path, None, None))
    assert (runner.failures, runner.tries > 30) == (0, True)
