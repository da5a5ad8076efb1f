"""Whatever is done to a file, the outcome is a recording or a named error."""

import io
import os
import random
import re

import pytest

from har_core.errors import InputError
from har_core.readers import read_recording
from tests.readers.device_files import DEVICES
from tests.readers.motion import plain_table, write

ROUNDS = int(os.environ.get("TREMORLENS_FUZZ_ROUNDS", "8"))
TOKENS = [
    b"",
    b"0",
    b"-1",
    b"1e308",
    b"1e-320",
    b"nan",
    b"9" * 30,
    b'"',
    b"\n",
    b"\0",
    b"\xff\xfe",
    b"[]",
    b"null",
]


def saved(method):
    buffer = io.BytesIO()
    getattr(plain_table().head(100), method)(buffer, index=False)
    return {"a": buffer.getvalue()}


SEEDS = {name: files for name, (_, _, files) in DEVICES.items()}
SEEDS |= {method: saved(method) for method in ("to_csv", "to_parquet", "to_excel")}


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 8])):
        # Headers, and the directories at the end of archives, hold most of the structure.
        reach = rng.choice([100, 1500, len(data)])
        at = rng.randrange(min(reach, len(data)) + 1)
        at = len(data) - at if rng.random() < 0.2 else at
        size = rng.choice([1, 2, 4, 40, 700])
        data = rng.choice(
            [
                data[:at],
                data[:at] + data[at + size :],
                data[: at + size] + data[at:],
                data[:at] + rng.randbytes(size) + data[at + size :],
                data[:at] + bytes(size) + data[at + size :],
                data[:at] + re.sub(rb"[\d.]+", rng.choice(TOKENS), data[at:], count=rng.choice([1, 1, 5])),
                data[:at] + re.sub(rb"[A-Za-z_]+", rng.choice(TOKENS), data[at:], count=1),
            ]
        )
    return data


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_file_gives_a_recording_or_a_named_error(tmp_path, seed):
    files = {name: data.encode() if isinstance(data, str) else data for name, data in SEEDS[seed].items()}
    for round_ in range(ROUNDS):
        rng = random.Random(f"{seed} {round_}")
        name = rng.choice(sorted(files))
        try:
            recording = read_recording(write(tmp_path / "visit", files | {name: mutated(files[name], rng)}))
        except InputError as error:
            assert error.source and error.cause and error.remedy
            assert tmp_path.name not in str(error) and "Winifred" not in str(error)
        else:
            assert recording.info.sample_rate_hz > 0
