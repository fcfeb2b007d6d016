#!/usr/bin/env python3
"""Prints how the time of a step changes with groups, a city, density, size, cores and churn.

    cargo build --release && python3 benches/targets.py [--map CITY.map]

Each round of a case runs between two runs of the plain scene, so that a machine whose speed
drifts still gives fair ratios. All figures are medians of the rounds.
Linux only, because it pins processes to cores.
"""

import argparse
import itertools
import json
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

SIDE = 700
Report = dict[str, Any]
# The time of a step that each case is meant to have, against the plain scene.
AIMS = {"on one core": "at least 1.7x", "all in pairs": "1.35x", "city": "1.8x", "4 /m²": "2x", "500,000": "12x"}
READY_STEPS, BYTES_EACH = 15, 350


def square(low_x: float, low_y: float, side: float) -> str:
    high_x, high_y = low_x + side, low_y + side
    return f"({low_x} {low_y}, {high_x} {low_y}, {high_x} {high_y}, {low_x} {high_y})"


def city(plan: Path | None) -> str:
    """50,000 with their own goals in a 700 m plan: 70% in groups, and 5% with proxies."""
    if plan:
        width = int(plan.read_text().split("width")[1].split()[0])
        world = f"walkable_file = '{plan.resolve()}'\ncell_size = {SIDE / width}"
    else:
        blocks = [square(15 + 57 * (at % 12), 15 + 57 * (at // 12), 42) for at in range(144)]
        world = f"walkable = 'POLYGON ({', '.join([square(0, 0, SIDE), *blocks])})'"
    keys = f"goal_area = 'POLYGON ({square(0, 0, SIDE)})'\nradius = 0.2\ngroup_sizes = [0.3, 0.4, 0.2, 0.1]"
    crowds = f"[[crowds]]\ncount = 47500\n{keys}\n[[crowds]]\ncount = 2500\n{keys}\nproxies = ['aggression']"
    return f"version = 1\n[world]\n{world}\n{crowds}\n"


def bench(throng: Path, backend: str, arguments: str, cores: int) -> Report:
    command = [str(throng), "bench", "--json", "--backend", backend, "--threads", str(cores), *arguments.split()]
    pinned = sorted(os.sched_getaffinity(0))[:cores]
    output = subprocess.run(
        command,
        check=True,
        stdout=subprocess.PIPE,
        env=os.environ | {"LP_NUM_THREADS": str(cores)},
        preexec_fn=lambda: os.sched_setaffinity(0, pinned),
    )
    report: Report = json.loads(output.stdout)[0]
    return report


def measure(throng: Path, backend: str, scene: Path, rounds: int) -> None:
    cases = {
        "on one core": ("--steps 20", 1),
        "all in pairs": ("--steps 10 --paired 1", 2),
        "city": (f"{scene} --steps 16", 2),
        "4 /m²": ("--steps 10 --density 4", 2),
        "500,000": ("--steps 4 --agents 500000", 2),
    }
    plain = [bench(throng, backend, "--steps 20", 2)]
    reports: dict[str, list[Report]] = {"plain": plain}
    ratios: dict[str, list[float]] = {"plain": [1.0]}
    # The largest comes last, because giving its memory back slows the runs after it.
    for (name, case), _ in itertools.product(cases.items(), range(rounds)):
        report = bench(throng, backend, *case)
        plain.append(bench(throng, backend, "--steps 20", 2))
        reports.setdefault(name, []).append(report)
        ratios.setdefault(name, []).append(report["step_ms"] / statistics.mean(it["step_ms"] for it in plain[-2:]))
    print(f"\n{plain[0]['device']}\n\n| | step, ms | against plain | aim | passes, ms |\n" + "| --- " * 5 + "|")
    for name, runs in reports.items():
        times = {key: statistics.median(it["passes_ms"][key] for it in runs) for key in runs[0]["passes_ms"]}
        passes = ", ".join(f"{key} {value:.3g}" for key, value in times.items() if value)
        ratio = f"{statistics.median(ratios[name]):.2f}x, {min(ratios[name]):.2f}x to {max(ratios[name]):.2f}x"
        step = statistics.median(it["step_ms"] for it in runs)
        print(f"| {name} | {step:.3g} | {ratio} | {AIMS.get(name, '')} | {passes} |")
    small = statistics.median(bench(throng, backend, "--steps 500 --agents 100", 2)["step_ms"] for _ in range(rounds))
    print(f"\nA step of 100 agents takes {small:.2g} ms.")

    def first_step(steps: int) -> float:
        started = time.perf_counter()
        command = [str(throng), "run", str(scene), "--backend", backend, "--steps", str(steps)]
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - started

    ready, stepped = (statistics.median(first_step(steps) for _ in range(rounds)) for steps in (0, 1))
    print(f"The city is ready {ready:.2f} s after the command, and has made a step after {stepped:.2f} s.")
    if backend == "cpu":
        steps = 1e3 * ready / statistics.median(it["step_ms"] for it in reports["city"])
        print(f"It is ready in the time of {steps:.0f} of its steps; the aim is {READY_STEPS}.")
    for agents in (10_000, 100_000, 1_000_000):
        report = bench(throng, backend, f"--steps 5 --churn 100 --agents {agents}", 2)
        memory = f", {report['device_bytes'] / agents:.0f} bytes each" if report["device_bytes"] else ""
        print(
            f"{agents:,} agents: a step {report['step_ms']:.3g} ms, replacing 100 {report['churn_ms']:.2f} ms{memory}"
        )
    if backend == "gpu":
        print(f"The aim for a million is {BYTES_EACH} bytes each.")


def main() -> None:
    parser = argparse.ArgumentParser(description="Prints how the time of a step scales.")
    parser.add_argument("--throng", type=Path, default=Path(__file__).parent.parent / "target/release/throng")
    parser.add_argument("--map", type=Path, help="a MovingAI map, in place of a grid of blocks")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scene = Path(folder, "city.toml")
        scene.write_text(city(options.map))
        for backend in ("gpu", "cpu"):
            measure(options.throng, backend, scene, options.rounds)


if __name__ == "__main__":
    main()
