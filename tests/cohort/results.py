import pandas as pd


def contents(out):
    return {str(file.relative_to(out)): file.read_bytes() for file in out.rglob("*") if file.is_file()}


def table_in(out, name="cohort.csv"):
    return pd.read_csv(out / name, dtype=str, keep_default_na=False)
