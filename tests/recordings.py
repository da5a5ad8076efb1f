"""Small recordings whose right answers follow from algebra."""

import numpy as np
import pandas as pd


def trembling_arm(duration_s, *, rate_hz=50, tremor_from_s=0, seed=0):
    """A slowly swaying arm with a 5 Hz tremor of amplitude 1 m/s² and 0.5 rad/s, as a plain table."""
    rng = np.random.default_rng(seed)
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    tremor = np.sin(2 * np.pi * 5 * time_s) * (time_s >= tremor_from_s)
    sway = np.sin(2 * np.pi * 0.2 * time_s)
    clean = {
        "acc_x": tremor,
        "acc_y": 0.3 * sway,
        "acc_z": 9.81 + 0 * sway,
        "gyro_x": 0.04 * sway,
        "gyro_y": 0.5 * tremor,
        "gyro_z": 0 * sway,
    }
    noise = {"acc": 0.02, "gyr": 0.003}
    noisy = {name: values + rng.normal(0, noise[name[:3]], len(time_s)) for name, values in clean.items()}
    return pd.DataFrame({"time_s": time_s, **noisy})


def write_plain(path, table):
    path.parent.mkdir(parents=True, exist_ok=True)
    table.to_parquet(path) if path.suffix == ".parquet" else table.to_csv(path, index=False)
    return path
