import pytest

from har_core.workspace import Workspace
from tests.workspace.cases import LABELS, wrist_recording


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def stored(workspace):
    """A minute without labels, which trembles at 5 Hz from 20 s to 40 s."""
    return workspace.recordings.add("P1", wrist_recording())


@pytest.fixture
def labelled(workspace):
    """The same minute, labelled as rest until 40 s and as writing after."""
    return workspace.recordings.add("P1", wrist_recording(), labels=LABELS, author="Importer")
