"""What a release made public stays: every name, parameter, attribute and flag."""

import dataclasses
import inspect
import json
import tomllib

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
