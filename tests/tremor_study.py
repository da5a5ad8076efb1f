"""A small study in which tremor is plain to see: a 5 Hz shake of a size that follows the rating."""

import pandas as pd

from tests.recordings import trembling_arm, write_plain


def shaking(rating, seed, duration_s=40):
    table = trembling_arm(duration_s, tremor_from_s=0 if rating else duration_s, seed=seed)
    size = (1, 0.5, 2, 6, 8)[rating]
    if rating:
        table["acc_z"] += size * table["acc_x"]
        table["gyro_y"] *= size
    return table


def write_tremor_study(folder, ratings=(0, 0, 0, 2, 2, 2), *, seed=0, prefix="p", **columns):
    """A person for each rating, who eats for 20 s and writes for 20 s. Those rated 0 are controls."""
    rows = []
    for number, rating in enumerate(ratings):
        name = f"{prefix}{number}"
        write_plain(folder / f"{name}.parquet", shaking(rating, [seed, number]))
        (folder / f"{name}.csv").write_text("start_s,end_s,label\n0,20,eating\n20,40,writing\n")
        rows.append((f"{name}.parquet", f"{name}.csv", name, "et" if rating else "control", rating))
    index = pd.DataFrame(rows, columns=["recording", "labels", "subject", "group", "rating"])
    index.assign(**columns).to_csv(folder / "recordings.csv", index=False)
    return folder
