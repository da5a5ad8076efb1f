"""Kills a process that writes without pause, again and again, and checks the workspace after each kill."""

import itertools
import os
import random
import signal
import sys
import time
import traceback

import numpy as np

from har_core.workspace import Workspace
from tests.workspace.cases import labelling, wrist_recording


def write_for_ever(folder, recording_id, round_number, pipe):
    """Says what it is about to do, and when that has been acknowledged."""
    workspace = Workspace(folder)
    for step in itertools.count():
        name = f"{round_number}-{step}"
        os.write(pipe, f"began {name}\n".encode())
        if round_number % 4 == 0 and step % 2:
            added = workspace.recordings.add(name, small_recording(name))
            os.write(pipe, f"added {name}\n".encode())
            if round_number % 8 == 0:
                os.write(pipe, f"deleting {name}\n".encode())
                workspace.patients.delete(added.patient_id)
                os.write(pipe, f"deleted {name}\n".encode())
        else:
            workspace.history.record(recording_id, labelling(step, step + 1, name), name)
            os.write(pipe, f"edited {name}\n".encode())


def small_recording(name):
    return wrist_recording(seconds=2, seed=[int(number) for number in name.split("-")])


def kill_one_writer(folder, recording_id, round_number):
    reading, writing = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            write_for_ever(folder, recording_id, round_number, writing)
        except BaseException:
            traceback.print_exc()
        os._exit(1)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        said = [pipe.readline() for _ in range(3 if round_number % 8 else 5)]
        time.sleep(random.Random(round_number).uniform(0, 0.015))
        os.kill(child, signal.SIGKILL)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
        return [line.split() for line in [*said, *pipe]]


def main(folder, kills):
    recording_id = Workspace(folder).recordings.add("P1", wrist_recording(seconds=2)).id
    told = {verb: set() for verb in ("began", "edited", "added", "deleting", "deleted")}
    in_transaction = 0
    for round_number in range(kills):
        for verb, name in kill_one_writer(folder, recording_id, round_number):
            told[verb].add(name)
        in_transaction += os.path.exists(f"{folder}/workspace.db-journal")  # noqa: PTH110

        workspace = Workspace(folder)
        assert workspace.store.rows("PRAGMA integrity_check")[0][0] == "ok"
        assert (
            told["edited"]
            <= {entry.author for entry in workspace.history.log(recording_id).entries}
            <= told["began"]
        )
        patients = {patient.pseudonym: patient for patient in workspace.patients.all()}
        assert told["added"] - told["deleting"] <= patients.keys()
        assert not told["deleted"] & patients.keys()
    for name in patients.keys() - {"P1"}:
        (stored,) = workspace.recordings.all(patients[name].id)
        np.testing.assert_array_equal(workspace.recordings.load(stored.id).acc, small_recording(name).acc)
    assert in_transaction > 0, "no kill fell inside a transaction"
    print(f"{kills} kills, {in_transaction} with a journal open; {len(told['edited'])} edits, none lost")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
