"""Plots how many people are still in the room: python3 plot.py RUN.csv..."""

import csv
import sys
from collections import Counter
from pathlib import Path

import matplotlib.pyplot as plt

DOOR_X = 10.0


def people_inside(path: Path) -> Counter[float]:
    """Counts, for each time, the agents who have not yet passed the door."""
    inside: Counter[float] = Counter()
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            inside[float(row["time"])] += float(row["x"]) < DOOR_X
    return inside


for path in map(Path, sys.argv[1:]):
    inside = people_inside(path)
    plt.plot(list(inside.keys()), list(inside.values()), label=path.stem)
plt.xlabel("time, s")
plt.ylabel("people in the room")
plt.legend()
plt.savefig("emptying.png")
