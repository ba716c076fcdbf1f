import os

import pytest
from hypothesis import HealthCheck, settings

from cfp.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in a scratch folder: (exit status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as exit_:
            main([os.fspath(a) if isinstance(a, os.PathLike) else str(a) for a in arguments])
        return exit_.value.code or 0, *capsys.readouterr()

    return run
