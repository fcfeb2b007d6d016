#!/usr/bin/env python3
"""Times throng against RVO2 on one core each, from the same start, in turns.

    pip install pyrvo && cargo build --release && python3 benches/rvo2_peer.py

Linux only, because it pins the processes to one core.
"""

import argparse
import csv
import json
import math
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import pyrvo

SPEED, RADIUS, TIME_STEP, WARM_UP = 1.33, 0.2, 0.1, 20


def scenario(agents: int) -> str:
    """A square at 1 /m². The first half of the ids walk east, and the rest west."""
    side = math.sqrt(agents)
    area = f"POLYGON ((0 0, {side} 0, {side} {side}, 0 {side}, 0 0))"
    crowds = (
        f"[[crowds]]\ncount = {count}\narea = '{area}'\nheading = [{east}, 0]\nradius = {RADIUS}\nspeed = {SPEED}\n"
        for count, east in [(agents // 2, 1), (agents - agents // 2, -1)]
    )
    return f"version = 1\nsimulation.time_step = {TIME_STEP}\n" + "".join(crowds)


def time_rvo2(start: Path, steps: int) -> float:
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
    parser.add_argument("--throng", type=Path, default=Path(__file__).parent.parent / "target/release/throng")
    parser.add_argument("--agents", type=int, default=50_000)
    parser.add_argument("--steps", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    os.environ.update(LP_NUM_THREADS="1", OMP_NUM_THREADS="1")

    def throng(*arguments: object) -> str:
        command = [str(part) for part in (options.throng, *arguments)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    times: dict[str, list[float]] = {"pyrvo": []}
    with tempfile.TemporaryDirectory() as folder:
        scene, start = Path(folder, "scene.toml"), Path(folder, "start.csv")
        scene.write_text(scenario(options.agents))
        throng("run", scene, "--backend", "cpu", "--steps", 0, "--out", start)
        for _ in range(options.rounds):
            times["pyrvo"].append(time_rvo2(start, options.steps))
            report = throng("bench", scene, "--threads", 1, "--steps", options.steps, "--json")
            for timing in json.loads(report):
                times.setdefault(timing["device"], []).append(timing["step_ms"])

    print("| | median step, ms | against pyrvo: median | least and most |\n| --- | --- | --- | --- |")
    for name, own in times.items():
        ratios = [peer / mine for peer, mine in zip(times["pyrvo"], own, strict=True)]
        print(
            f"| {name} | {statistics.median(own):.1f} | {statistics.median(ratios):.2f}x "
            f"| {min(ratios):.2f}x, {max(ratios):.2f}x |"
        )


if __name__ == "__main__":
    main()
