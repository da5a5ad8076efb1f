"""Dose diaries."""

from pathlib import Path

import pandas as pd


def read_doses(path: str | Path) -> pd.DataFrame:
    return pd.read_csv(path, parse_dates=["time"])
