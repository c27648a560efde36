import pytest

from tests.workflow.project import Project


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / 'Zoë\'s "run" $HOME 1')
