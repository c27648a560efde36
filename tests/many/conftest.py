from tests.cli.conftest import poreleak  # noqa: F401
