"""Writes logs/states.csv and failures/work-orders.csv. The station is MADE UP, and so is every row.

A plain event simulation from the laws below, which shares no code with Sojourn. Times are in hours.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise
from math import log, sqrt
from pathlib import Path

SEED = 2026
YEAR = 8760
START, LENGTH = datetime(2020, 1, 1), 6 * YEAR

# For each state: the chances of the next, and the mean of its gamma sojourn.
NEXT = {"normal": {"peak": 0.7, "idle": 0.3}, "peak": {"normal": 1.0}, "idle": {"normal": 0.8, "peak": 0.2}}
MEAN_SOJOURN = {"normal": 30, "peak": 14, "idle": 8}
PUMPS_RUNNING = {"normal": 1, "peak": 2, "idle": 0}

# A part fails once its wear passes a Weibull draw of scale 1. It wears by so much a year while it runs.
WEAR = {
    "Seal": {"normal": 1.5, "peak": 4.5},
    "Motor": {"normal": 1.0, "peak": 1.0},
    "Chain": {"normal": 2.5, "peak": 2.5, "idle": 2.5},
    "Breaker": {"normal": 0.25, "peak": 0.25, "idle": 0.25},
}
SHAPE = {"Seal": 1, "Motor": 1, "Chain": 2.5, "Breaker": 1}
FAULT = {
    "Seal": "Seal leaking",
    "Motor": "Motor tripped",
    "Chain": "Rake chain broken",
    "Breaker": "No power",
}


@dataclass
class Item:
    """A pump, a screen or the switchboard. Its repair time is lognormal, and leaves it as new."""

    tag: str
    parts: tuple[str, ...]
    repair_mean: float
    repair_sd: float
    wear_left: list[float] = field(default_factory=list)
    fault: tuple[str, float] | None = None  # the part that failed, and when
    work_left: float = 0.0

    def renew(self, rng: random.Random) -> None:
        self.fault, self.wear_left = None, [rng.weibullvariate(1, SHAPE[part]) for part in self.parts]

    def fail(self, part: str, now: float, rng: random.Random) -> None:
        variance = log(1 + (self.repair_sd / self.repair_mean) ** 2)
        self.fault = part, now
        self.work_left = rng.lognormvariate(log(self.repair_mean) - variance / 2, sqrt(variance))


Order = tuple[float, float, str, str, str, str]  # start, end, type, tag, part, text


def operation(rng: random.Random) -> list[tuple[float, str]]:
    """Each change of state, with its time."""
    changes = [(0.0, "normal")]
    while changes[-1][0] < LENGTH:
        time, state = changes[-1]
        (following,) = rng.choices(list(NEXT[state]), list(NEXT[state].values()))
        changes.append((time + rng.gammavariate(3, MEAN_SOJOURN[state] / 3), following))
    return changes


def queue(items: list[Item]) -> list[Item]:
    """Those that are down, in the order in which they failed."""
    return sorted((item for item in items if item.fault), key=lambda item: item.fault[1])


def breakdowns(changes: list[tuple[float, str]], rng: random.Random) -> Iterator[Order]:
    pumps = [Item(f"P-101{letter}", ("Seal", "Seal", "Motor"), 48, 24) for letter in "ABC"]
    screens = [Item(f"SC-20{number}", ("Chain",), 20, 8) for number in (1, 2)]
    board = Item("SB-1", ("Breaker",), 6, 3)
    for item in (*pumps, *screens, board):
        item.renew(rng)
    for (now, state), (until, _) in pairwise(changes):
        while now < until:
            # The first working pumps run, and a standby does not wear.
            running = [pump for pump in pumps if not pump.fault][: PUMPS_RUNNING[state]]
            running += [item for item in (*screens, board) if not item.fault]
            # One crew of fitters, who leave a screen for a pump. The switchboard has its own electrician.
            in_repair = [*(queue(pumps) or queue(screens))[:1], *queue([board])]
            wearing = [
                (item, place, WEAR[part][state] / YEAR)
                for item in running
                for place, part in enumerate(item.parts)
            ]
            to_failure = [item.wear_left[place] / speed for item, place, speed in wearing]
            step = min([until - now, *to_failure, *(item.work_left for item in in_repair)])
            now = until if step == until - now else now + step
            for item in in_repair:
                item.work_left -= step
                if item.fault and item.work_left == 0:
                    part, failed = item.fault
                    yield failed, now, "PM01", item.tag, part, FAULT[part]
                    item.renew(rng)
            for (item, place, speed), time in zip(wearing, to_failure, strict=True):
                item.wear_left[place] -= speed * step
                if time == step:
                    item.fail(item.parts[place], now, rng)


def planned_work(rng: random.Random) -> Iterator[Order]:
    """Twice a year for each pump, which goes on working meanwhile."""
    for day in range(45, LENGTH // 24, 182):
        for place, letter in enumerate("ABC"):
            start = 24 * (day + place) + rng.uniform(8, 11)
            yield start, start + rng.uniform(1, 3), "PM02", f"P-101{letter}", "Motor", "Grease bearings"


def stamp(hours: float) -> str:
    return f"{START + timedelta(hours=hours):%Y-%m-%d %H:%M}"


def simulate(seed: int = SEED) -> dict[str, str]:
    """Each file's text, by its path below this folder."""
    rng = random.Random(seed)
    changes = operation(rng)
    orders = list(breakdowns(changes, rng))
    failed, restored, *rest = rng.choice(orders)
    orders.append(((failed + restored) / 2, restored, *rest))  # the next shift reports one fault again
    orders += planned_work(rng)
    states = [f"{stamp(time)},{state}\n" for time, state in changes]
    rows = [
        f"{number},{kind},{tag},{part},{text},{stamp(start)},{stamp(end)}\n"
        for number, (start, end, kind, tag, part, text) in enumerate(sorted(orders), 40001)
    ]
    header = "Order,Order type,Equipment,Object part,Description,Malfunction start,Malfunction end\n"
    return {
        "logs/states.csv": "".join(["Time,State\n", *states]),
        "failures/work-orders.csv": "".join([header, *rows]),
    }


if __name__ == "__main__":
    for name, text in simulate().items():
        (Path(__file__).parent / name).write_text(text, encoding="utf-8")
