"""One reader for every table of samples: delimited text, Excel and Parquet."""
