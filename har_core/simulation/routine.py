"""What a simulated person does, and for how long."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from har_core.activities import REST
from har_core.simulation.movement import MODEL_RATE_HZ, MovementModel

# A scene is a run of activities, each with its usual length in seconds (None: one episode).
_Scene = tuple[tuple[str, float | None], ...]
_DRINK: _Scene = (("pouring", None), ("drinking", 60))
_WALK: _Scene = (("walking", 45), ("opening_door", None), ("walking", 30))
_MEAL: _Scene = (("preparing_food", 40), ("eating", 80))
_ROUND: tuple[_Scene, ...] = (_DRINK, _WALK, _MEAL, (("writing", 80),), (("typing", 70),), (("no_task", 40),))
_GROOMING: tuple[_Scene, ...] = ((("brushing_teeth", 120),), (("combing_hair", 40), ("buttoning", 50)))
_GROOMING_EVERY = timedelta(hours=6)
_REST_S = 110
_WAKING_HOURS = range(7, 23)


@dataclass(frozen=True)
class Bout:
    activity: str
    style: int
    steps: int
    asleep: bool = False


def routine(model: MovementModel, habit: int, start: datetime, rng: np.random.Generator) -> Iterator[Bout]:
    """Bouts without end. The same activities come round again, so that hours can be compared.

    ``habit`` picks the person's own style of each activity.
    """
    now, groomed = start, start - _GROOMING_EVERY
    waiting: list[_Scene] = []
    while True:
        asleep = now.hour not in _WAKING_HOURS
        if not waiting:
            due = now - groomed >= _GROOMING_EVERY
            scenes, groomed = (_ROUND + _GROOMING, now) if due else (_ROUND, groomed)
            waiting = [scenes[index] for index in rng.permutation(len(scenes))]
        scene = () if asleep else sum((waiting.pop() for _ in range(2)), ())
        for activity, usual_s in ((REST, _REST_S), *scene):
            styles = model.styles(activity)
            style = int(styles[habit % len(styles)])
            if usual_s is None:
                length_s = rng.uniform(*model.episode_s[style, 1:])
            else:
                length_s = usual_s * rng.uniform(0.75, 1.25)
            bout = Bout(activity, style, round(length_s * MODEL_RATE_HZ), asleep)
            now += timedelta(seconds=bout.steps / MODEL_RATE_HZ)
            yield bout
