"""Public data sets, as downloaded, into study folders."""

from har_core.readers.datasets.importing import ImportedStudy, import_dataset, recognise_dataset

__all__ = ["ImportedStudy", "import_dataset", "recognise_dataset"]
