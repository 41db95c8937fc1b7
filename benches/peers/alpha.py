"""The error with the alpha that `ct` and `pet` choose, against that with the best one.

The rule's constants were fitted to other sizes, noise levels and draws than these.
"""

import json
from itertools import product

import numpy as np
from harness import Array, Resolvent, relative_error
from skimage import data
from skimage.transform import resize
from tomography import activity

FACTORS = (0.125, 0.18, 0.25, 0.35, 0.5, 0.7, 1.4, 2, 2.8, 4, 5.6)
# The deviation as a share of the largest line integral, and the number of events.
LEVELS = {"ct": (0.003, 0.015, 0.06), "pet": (1e7, 5e5, 2e4)}
SCANS = ((80, 50), (112, 140))


def objects(side: int) -> list[Array]:
    x = np.linspace(-1, 1, side, dtype=np.float32)
    disc = x**2 + x[:, None] ** 2 < 0.9
    head, coins = data.shepp_logan_phantom(), data.coins()
    pictures = [resize(head, disc.shape, order=0), resize(coins, disc.shape)]
    return [activity(x, -x[:, None]), *(np.asarray(picture * disc, np.float32) for picture in pictures)]


def excess(ours: Resolvent, command: str, truth: Array) -> float:
    own = relative_error(ours.result(f"{command} --report report.json"), truth)
    alpha = json.loads((ours.folder / "report.json").read_text())["alpha"]
    others = [
        relative_error(ours.result(f"{command} --alpha {alpha * factor} --tol 0.01"), truth) for factor in FACTORS
    ]
    return own / min(own, *others) - 1


def table(ours: Resolvent) -> list[str]:
    random = np.random.default_rng(1)
    found: dict[tuple[str, float], list[float]] = {}
    # Data from a finer grid have detail that the pixels cannot model.
    for (side, views), finer in product(SCANS, (1, 4)):
        for fine in objects(side * finer):
            ours.save("object.npy", fine)
            exact = ours.result(f"project object.npy --views {views} --bins {side} --pixel-size {1 / finer}").clip(0)
            truth = fine.reshape(side, finer, side, finer).mean(axis=(1, 3))
            for job, level in ((job, level) for job, levels in LEVELS.items() for level in levels):
                unit = level / exact.sum() if job == "pet" else 1
                noisy = random.poisson(unit * exact) if job == "pet" else random.normal(exact, level * exact.max())
                ours.save("data.npy", noisy.astype(np.float32))
                found.setdefault((job, level), []).append(excess(ours, f"{job} data.npy --threads 1", unit * truth))
    lines = ["| job | noise or events | median | worst | over 25% |", "| --- " * 5 + "|"]
    for (job, level), cases in found.items():
        over = f"{sum(case > 0.25 for case in cases)} of {len(cases)}"
        lines.append(f"| `{job}` | {level:g} | {np.median(cases):.0%} | {max(cases):.0%} | {over} |")
    return lines
