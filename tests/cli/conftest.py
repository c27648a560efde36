import json

import pytest
from click.testing import CliRunner

from poreleak.cli.main import main


class Command:
    """Runs `poreleak` in this process. A traceback fails the test."""

    def run(self, line, *more):
        return CliRunner().invoke(main, [*line.split(), *map(str, more)], catch_exceptions=False)

    def json(self, line, *more):
        result = self.run(line, *more, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    def error(self, line, *more):
        result = self.run(line, *more)
        assert result.exit_code != 0 and not result.stdout
        return result.stderr


@pytest.fixture
def poreleak(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)  # leave pytest's own handlers alone
    return Command()
