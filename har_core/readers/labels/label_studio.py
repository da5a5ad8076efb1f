"""Label Studio's JSON and JSON-MIN exports."""

import json
from collections.abc import Iterator
from typing import Any

from har_core.errors import UnreadableFile
from har_core.readers.labels.marks import Mark, Marks

_EXPORT = "Export the project from Label Studio as JSON."


def read_label_studio(text: str) -> Marks:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise UnreadableFile(f"The JSON is damaged ({str(error)[:80]}).", _EXPORT) from error
    rows: list[Mark] = []
    in_seconds = True
    tasks = _objects(document if isinstance(document, list) else [document])
    for number, task in enumerate(tasks, 1):
        versions = _versions(task)
        for version, regions in enumerate(versions, 1):
            name = f"task {task.get('id', number)}"
            if len(versions) > 1 or "annotation_id" in task:
                name += f", annotation {task.get('annotation_id', version)}"
            for place, (control, region) in enumerate(regions, 1):
                labels = region.get("timeserieslabels", region.get("labels"))
                if "start" not in region or not isinstance(labels, list):
                    continue
                # Audio regions are in seconds; a time series has the values of its time column.
                in_seconds &= "timeserieslabels" not in region
                start = str(region["start"])
                end = start if region.get("instant") else str(region.get("end"))
                label = " + ".join(map(str, labels))
                texts = (f"region {place} of {name}", start, end, label, control, name)
                # JSON can spell half a character, which nothing downstream can store.
                rows.append(Mark(*(text.encode(errors="replace").decode() for text in texts)))
    if not rows and not any("annotations" in task for task in tasks):
        raise UnreadableFile("This JSON holds no labelled spans of time.", _EXPORT)
    return Marks("label_studio", rows, "s" if in_seconds else None, unit_in_doubt=True)


def _objects(value: Any) -> list[dict[str, Any]]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _versions(task: dict[str, Any]) -> list[list[tuple[str, dict[str, Any]]]]:
    """The regions of each annotation, with their control's name. Predictions are no labels."""
    annotations = [task] if "result" in task else _objects(task.get("annotations", task.get("completions")))
    if annotations:
        return [
            list(_regions(annotation)) for annotation in annotations if not annotation.get("was_cancelled")
        ]
    return [[(control, region) for control, value in task.items() for region in _objects(value)]]


def _regions(annotation: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for result in _objects(annotation.get("result")):
        if isinstance(result.get("value"), dict):
            yield str(result.get("from_name", "")), result["value"]
