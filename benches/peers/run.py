"""Races the command against its peers. `cargo xtask bench-peers` installs them and runs this."""

import argparse
import tempfile
from pathlib import Path

import alpha
import images
import memory
import tomography
from harness import Race, Resolvent
from matplotlib import rc_context
from matplotlib.figure import Figure

RACES = {
    "parallel": tomography.parallel_pair,
    "fan": tomography.fan_pair,
    "fbp": tomography.fbp,
    "pet": tomography.pet,
    "denoise": images.denoise,
    "deblur": images.deblur,
}
TABLES = {"growth": memory.growth, "stack": memory.stack, "alpha": alpha.table}
LIBRARY, COMMAND = "library", "command"
LABELS = {LIBRARY: "in memory, stopped like the peer", COMMAND: "whole command, stopping by itself"}


def table(races: list[Race]) -> list[str]:
    columns = ["work", "peer", "its time", "our times", *races[0].seconds]
    lines = [f"| {' | '.join(columns)} |", "| --- " * len(columns) + "|"]
    for race in races:
        ratios = " | ".join(f"{race.peer_seconds / seconds:.0f}x" for seconds in race.seconds.values())
        times = f"{race.peer_seconds:.2f} s | {race.seconds[LIBRARY] * 1e3:.0f}, {race.seconds[COMMAND] * 1e3:.0f} ms"
        lines.append(f"| {race.work} | {race.peer} | {times} | {ratios} |")
    return lines


def plot(races: list[Race], path: Path) -> None:
    figure = Figure((7.5, 0.6 * len(races) + 0.8), layout="constrained")
    axes = figure.subplots()
    for shift, name, colour in ((-0.2, LIBRARY, "#1f5fa8"), (0.2, COMMAND, "#9dbfe3")):
        ratios = [race.peer_seconds / race.seconds[name] for race in races]
        bars = axes.barh([row + shift for row in range(len(races))], ratios, 0.38, color=colour, label=LABELS[name])
        axes.bar_label(bars, fmt="%.0fx", padding=3)
    axes.set_yticks(range(len(races)), [f"{race.work}\nagainst {race.peer.split(',')[0]}" for race in races])
    axes.set(xscale="log", xlim=(1, 5000), xlabel="times as fast as the peer")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="lower right")
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("xtask", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--only", nargs="+", choices=[*RACES, *TABLES], default=[*RACES, *TABLES])
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    races, lines = [], []
    with tempfile.TemporaryDirectory(dir=arguments.out) as folder:
        ours = Resolvent(arguments.binary.resolve(), arguments.xtask.resolve(), Path(folder))
        best, *others = ours.kernels()
        settings = {"": (None, best), ", 1 thread": (1, best)} | {f", {kernel}": (None, kernel) for kernel in others}
        for name in arguments.only:
            print(f"{name}...", flush=True)
            if name in TABLES:
                lines += ["", *TABLES[name](ours)]
                continue
            race = RACES[name](ours)
            race.check(ours.result(race.commands[-1]))
            for label, setting in settings.items():
                race.seconds[LIBRARY + label] = ours.library_seconds(race, *setting)
                race.seconds[COMMAND + label] = ours.seconds(race.commands, *setting)
            races.append(race)
    if races:
        plot(races, arguments.out / "speed.svg")
        lines = [f"The default kernel here is {best}.", "", *table(races), *lines]
    (arguments.out / "peers.md").write_text("\n".join(lines) + "\n")
    print(*lines, sep="\n")


if __name__ == "__main__":
    main()
