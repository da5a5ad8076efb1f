"""Label files, in and out."""

from har_core.readers.labels.reading import LabelFile, read_label_file, read_labels
from har_core.readers.labels.times import LABEL_TIME_UNITS
from har_core.readers.labels.writing import LABEL_FORMATS, labels_bytes, write_labels

__all__ = [
    "LABEL_FORMATS",
    "LABEL_TIME_UNITS",
    "LabelFile",
    "labels_bytes",
    "read_label_file",
    "read_labels",
    "write_labels",
]
