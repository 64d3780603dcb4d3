"""How many of LINER-LIB's ports are placed rightly from their names and countries alone.

    python benchmarks/port_names.py DATA_FOLDER

The folder holds linerlib/ports.csv (LINER-LIB 1.2). Some of that file's positions are missing or
wrong, so a port counts only if its position is sound: near water, and near a town of its country.
"""

import argparse
import csv
from collections import Counter
from pathlib import Path

import numpy as np

from mga.readers.contents import Contents
from mga.scenario.assembly.placing import with_gazetteer
from mga.sea.sphere import miles, to_points
from mga.sea.towns import by_water, towns_near

RIGHT_MILES, WATER_MILES, COUNTRY_MILES = 30, 20.0, 100


def position_of(row: dict[str, str]) -> tuple[float, float]:
    try:
        return float(row["Longitude"]), float(row["Latitude"])
    except ValueError:
        return np.nan, np.nan


def are_sound(rows: list[dict[str, str]], positions: np.ndarray) -> np.ndarray:
    """This is judged without the ports' names, so that it cannot favour the result."""
    sound = (np.abs(positions) <= (180, 90)).all(axis=1)
    sound[sound] = by_water(positions[sound], np.full(sound.sum(), WATER_MILES))
    for place in np.flatnonzero(sound):
        towns = towns_near(to_points(positions[[place]]), COUNTRY_MILES)
        sound[place] = any(town.code == rows[place]["UNLocode"][:2] for town in towns)
    return sound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    with (parser.parse_args().folder / "linerlib" / "ports.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    stated = np.array([position_of(row) for row in rows])
    sound = are_sound(rows, stated)
    print(f"{len(rows)} ports, of which {sound.sum()} have a sound position")

    notes: list[str] = []
    ports = Contents([row["name"] for row in rows], countries=[row["Country"] for row in rows])
    placed = with_gazetteer(ports, notes, must_place=False).positions
    errors = miles(to_points(placed), to_points(stated))
    outcomes: Counter[str] = Counter()
    for place in np.flatnonzero(sound):
        name, error = ports.names[place], errors[place]
        own_notes = [note for note in notes if note.startswith(f"{name} ")]
        if error <= RIGHT_MILES:
            outcomes[f"placed within {RIGHT_MILES} nm"] += 1
        elif np.isnan(error):
            outcomes["refused"] += 1
            print(f"  {name}, {ports.countries[place]} is refused")
        else:
            is_doubted = any(" is taken for " not in note for note in own_notes)
            told = "a warning" if is_doubted else "a note of the match" if own_notes else "no note"
            outcomes[f"placed elsewhere, with {told}"] += 1
            print(f"  {error:,.0f} nm from {stated[place][::-1]}: {'. '.join(own_notes)}")
    for outcome, count in outcomes.most_common():
        print(f"{outcome}: {count} ({count / sound.sum():.1%})")


if __name__ == "__main__":
    main()
