#!/usr/bin/env python3
"""Times throng against a tuned RVO2 on one core each, from the same start, in turns.

    cargo build --release && python3 benches/rvo2_peer.py

The published wheel of RVO2's Python package, pyrvo, takes up to twice as long as a native build. So the
script compiles that package for this processor, into the build folder. That needs pip and a C++ compiler.
Linux only, because it pins the processes to one core.
"""

import argparse
import csv
import importlib
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import ModuleType

SPEED, RADIUS, TIME_STEP, WARM_UP = 1.33, 0.2, 0.1, 20
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parent.parent / "target"))
# How many times as fast as RVO2 each back end is meant to be. The GPU's aim is for a software driver.
AIMS = {"cpu": 5.0, "gpu": 1.5}


def tuned_pyrvo() -> ModuleType:
    folder = TARGET / "tuned-pyrvo"
    if not folder.exists():
        flags = {
            "CXXFLAGS": "-O3 -march=native -flto -fno-semantic-interposition",
            "LDFLAGS": "-flto -Wl,-Bsymbolic",
        }
        install = ["pip", "install", "--no-cache-dir", "--no-deps", "--no-binary", "pyrvo", "pyrvo==0.4.3", "--target"]
        subprocess.run([sys.executable, "-m", *install, folder], env=os.environ | flags, stdout=sys.stderr, check=True)
    sys.path.insert(0, str(folder))
    return importlib.import_module("pyrvo")


def scenario(agents: int) -> str:
    """A square at 1 /m². The first half of the ids walk east, and the rest west."""
    side = math.sqrt(agents)
    area = f"POLYGON ((0 0, {side} 0, {side} {side}, 0 {side}, 0 0))"
    crowds = (
        f"[[crowds]]\ncount = {count}\narea = '{area}'\nheading = [{east}, 0]\nradius = {RADIUS}\nspeed = {SPEED}\n"
        for count, east in [(agents // 2, 1), (agents - agents // 2, -1)]
    )
    return f"version = 1\nsimulation.time_step = {TIME_STEP}\n" + "".join(crowds)


def time_rvo2(pyrvo: ModuleType, start: Path, steps: int) -> float:
    """Milliseconds in `do_step`, with 10 neighbours, a range of 5 m and a horizon of 2 s."""
    simulator = pyrvo.RVOSimulator(TIME_STEP, 5.0, 10, 2.0, 2.0, RADIUS, 1.25 * SPEED)
    with start.open(newline="") as file:
        rows = list(csv.DictReader(file))
    for index, row in enumerate(rows):
        simulator.add_agent((float(row["x"]), float(row["y"])))
        simulator.set_agent_pref_velocity(index, (SPEED if index < len(rows) // 2 else -SPEED, 0.0))
    for _ in range(WARM_UP):
        simulator.do_step()
    started = time.perf_counter()
    for _ in range(steps):
        simulator.do_step()
    return 1e3 * (time.perf_counter() - started) / steps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--throng", type=Path, default=TARGET / "release/throng")
    parser.add_argument("--agents", type=int, default=50_000)
    parser.add_argument("--steps", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    pyrvo = tuned_pyrvo()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    os.environ.update(LP_NUM_THREADS="1", OMP_NUM_THREADS="1")

    def throng(*arguments: object) -> str:
        command = [str(part) for part in (options.throng, *arguments)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    times: dict[str, list[float]] = {"RVO2": []}
    aims: dict[str, str] = {}
    with tempfile.TemporaryDirectory() as folder:
        scene, start = Path(folder, "scene.toml"), Path(folder, "start.csv")
        scene.write_text(scenario(options.agents))
        throng("run", scene, "--backend", "cpu", "--steps", 0, "--out", start)
        for _ in range(options.rounds):
            times["RVO2"].append(time_rvo2(pyrvo, start, options.steps))
            report = throng("bench", scene, "--threads", 1, "--steps", options.steps, "--json")
            for timing in json.loads(report):
                times.setdefault(timing["device"], []).append(timing["step_ms"])
                aims[timing["device"]] = f"{AIMS[timing['backend']]}x"

    print("| | median step, ms | against RVO2: median | least and most | aim |\n| --- | --- | --- | --- | --- |")
    for name, own in times.items():
        ratios = [peer / mine for peer, mine in zip(times["RVO2"], own, strict=True)]
        print(
            f"| {name} | {statistics.median(own):.1f} | {statistics.median(ratios):.2f}x "
            f"| {min(ratios):.2f}x, {max(ratios):.2f}x | {aims.get(name, '')} |"
        )


if __name__ == "__main__":
    main()
