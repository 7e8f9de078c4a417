"""One random stream for each exercise, all derived from one seed."""

import os
import re

import numpy as np

SEED = 2010
SEED_VARIABLE = "MC_SOLUTIONS_SEED"


def manual_seed() -> int:
    """The manual-wide seed: `SEED`, unless the environment names another."""
    text = os.environ.get(SEED_VARIABLE, str(SEED))
    if not text.strip().isdecimal():
        raise ValueError(f"{SEED_VARIABLE} must be a whole number >= 0, not {text!r}")
    return int(text)


def exercise_rng(exercise: str) -> np.random.Generator:
    """A fresh generator for an exercise, such as `"2.19"`.

    Each call restarts the exercise's stream, and the streams of different exercises
    are independent. The environment variable `MC_SOLUTIONS_SEED` changes them all.
    """
    if not isinstance(exercise, str) or not re.fullmatch(r"\d+\.\d+", exercise):
        raise ValueError(f'an exercise is a string such as "2.19", not {exercise!r}')
    key = tuple(int(part) for part in exercise.split("."))
    return np.random.default_rng(np.random.SeedSequence(manual_seed(), spawn_key=key))
