import time

import pandas as pd


def contents(out):
    return {str(file.relative_to(out)): file.read_bytes() for file in out.rglob("*") if file.is_file()}


def table_in(out, name="cohort.csv"):
    return pd.read_csv(out / name, dtype=str, keep_default_na=False)


def until(condition):
    for _ in range(12_000):
        if found := condition():
            return found
        time.sleep(0.01)
    raise TimeoutError
