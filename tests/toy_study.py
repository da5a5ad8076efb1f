"""A small study whose activities anyone could tell apart: each has its own posture and rhythm."""

import numpy as np
import pandas as pd

RATE_HZ = 25
MOVES = {"eating": (0, 0.5), "walking": (1, 1.8), "writing": (2, 3.0), "cutting": (0, 2.4)}


def write_toy_study(
    folder, people=4, *, seed=0, labels=("eating", "walking", "writing"), sensors=("acc", "gyro"), prefix="p"
):
    """Each person does each of ``labels`` for 30 s, without a pause."""
    folder.mkdir(parents=True)
    rows = []
    for number in range(people):
        random, subject = np.random.default_rng([seed, number]), f"{prefix}{number}"
        time_s = np.arange(30 * RATE_HZ * len(labels)) / RATE_HZ
        values = random.normal(0, 0.05, (len(time_s), 6))
        for at, label in enumerate(labels):
            axis, frequency_hz = MOVES.get(label, (2, 1.0))
            during = time_s // 30 == at
            size = 1 + 0.3 * np.sin(time_s[during] / 5 + random.uniform(0, 6))
            wave = size * np.sin(2 * np.pi * frequency_hz * time_s[during])
            values[during, axis] += -9.81 if label == "cutting" else 9.81
            values[during, (axis + 1) % 3] += 2 * wave
            values[during, 3 + axis] += wave
        table = pd.DataFrame(values, columns=[f"{s}_{a}" for s in ("acc", "gyro") for a in "xyz"])
        table = table[[column for column in table if column[:-2] in sensors]]
        table.insert(0, "time_s", time_s)
        table.to_parquet(folder / f"{subject}.parquet")
        spans = [(30 * at, 30 * at + 30, label) for at, label in enumerate(labels)]
        pd.DataFrame(spans, columns=["start_s", "end_s", "label"]).to_csv(
            folder / f"{subject}.csv", index=False
        )
        rows.append((f"{subject}.parquet", f"{subject}.csv", subject, "control", "right"))
    columns = ["recording", "labels", "subject", "group", "wrist"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "recordings.csv", index=False)
    return folder
