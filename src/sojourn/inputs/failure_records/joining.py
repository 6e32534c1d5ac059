"""From work orders to failures: those of one item and component that coincide, touch or overlap are one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sojourn.findings import Finding
from sojourn.inputs.failure_records.remarks import about
from sojourn.inputs.summary import counted

_DAY = 86_400e6  # in microseconds, as dates are
_MANY = 10  # different starts in one failure; a repair seldom takes orders on so many occasions


def join_orders(orders: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Each failure's first order, with the `end`, `open` and `date_only` of them all, and their number."""
    orders = _without_repeats(_sorted(orders), findings)
    orders = _without_stale(orders, findings)
    # An order of unknown length covers only its moment, an open one all time to come.
    until = orders["end"].fillna(orders["start"]).mask(orders["open"], np.inf)
    first = _changes(orders["part"]) | (orders["start"] > _greatest_before(until, orders["part"]))
    if orders["date_only"].any():  # a bare date covers its whole day, for orders that have a clock
        day_ends = (until + _DAY).where(orders["date_only"], -np.inf)
        first &= orders["date_only"] | ~(orders["start"] < _greatest_before(day_ends, orders["part"]))
    new_start = first | _changes(orders["start"])
    orders = orders.assign(starts=new_start, open_starts=new_start & orders["open"])
    joined = orders.groupby(first.cumsum().to_numpy(), sort=False).agg(
        end=("end", "max"),
        open=("open", "any"),
        date_only=("date_only", "any"),
        orders=("start", "size"),
        starts=("starts", "sum"),
        open_starts=("open_starts", "sum"),
    )
    failures = orders[first].assign(**{name: column.to_numpy() for name, column in joined.items()})
    failures["end"] = failures["end"].mask(failures["open"])
    findings += _on_joining(failures)
    return failures.take(np.lexsort([failures["start"], failures["copy"]]))


def _on_joining(failures: pd.DataFrame) -> Iterator[Finding]:
    if extra := (failures["orders"] - 1).sum():
        what = "order(s) coincide with, touch or overlap another of the same item and component, and join it."
        yield counted("info", "orders_joined", extra, what)
    what = (
        f"failure(s) each join orders that began at {_MANY} or more different times. If one order was closed "
        "long after its repair, it hides the failures in between: correct its end."
    )
    yield from about(failures[failures["starts"] >= _MANY], "warning", "many_orders_joined", what)
    what = (
        "failure(s) each join several orders without an end. If the item ran in between, those are failures "
        "of their own: fill in the ends, or write `restored: []` under `failures.columns`."
    )
    yield from about(failures[failures["open_starts"] > 1], "warning", "open_orders_joined", what)
    what = "failure(s) have no end, so their items count as still down. Fill it in where they are not."
    yield from about(failures[failures["open"]], "info", "open_orders", what)


def _sorted(orders: pd.DataFrame) -> pd.DataFrame:
    """By `part`, time and arrival. A `copy` numbers a unit's item, and a `part` one kind of part in it."""
    unit, item, component, value = (
        orders[name].cat.codes.to_numpy(np.int64) for name in ("unit", "item", "component", "value")
    )
    copy = _pairs(unit, item)
    part = _pairs(copy, np.where(component < 0, -2 - value, component))
    order = np.lexsort([orders["start"], part])  # stable, so that the order of arrival stays
    return orders.assign(copy=copy, part=part).take(order).reset_index(drop=True)


def _pairs(major: np.ndarray, minor: np.ndarray) -> np.ndarray:
    """A number for each pair of codes, in their order."""
    return major * (minor.max(initial=0) - minor.min(initial=0) + 1) + minor


def _without_repeats(orders: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """An order that another export has too counts once, and one that is closed anywhere is not open."""
    moment = (_changes(orders["part"]) | _changes(orders["start"])).cumsum()
    shared = orders.assign(moment=moment)[moment.duplicated(keep=False)]
    closed = shared["end"].notna().groupby(shared["moment"]).transform("any")
    nth = shared.groupby(["moment", "end", "source"], dropna=False).cumcount()
    repeated = shared[["moment", "end"]].assign(nth=nth).duplicated()
    dropped = shared.index[repeated | (shared["open"] & closed)]
    if len(dropped):
        what = "order(s) stand in another export too, or were closed since, and count once."
        findings.append(counted("info", "repeated_orders", len(dropped), what))
    return orders.drop(dropped)


def _without_stale(orders: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """An order that nobody closed would otherwise swallow all its item's later failures."""
    last_repaired = orders["start"].where(orders["end"].notna()).groupby(orders["copy"]).transform("max")
    stale = orders["open"] & (orders["start"] < last_repaired)
    what = (
        "order(s) have no end, although their item failed again later and was restored. They count as "
        "failures of unknown length, and not as still down. Fill in their ends."
    )
    findings += about(orders[stale], "warning", "stale_open_orders", what)
    return orders.assign(open=orders["open"] & ~stale)


def _changes(values: pd.Series) -> pd.Series:
    return values != values.shift()


def _greatest_before(values: pd.Series, groups: pd.Series) -> pd.Series:
    """For rows in order of their groups, the greatest earlier value of each one's group, or NaN."""
    return values.groupby(groups).cummax().shift().mask(_changes(groups))
