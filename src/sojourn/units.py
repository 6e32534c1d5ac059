"""Units of time."""

from typing import Literal

TimeUnit = Literal["second", "minute", "hour", "day", "week", "year"]

SECONDS: dict[str, int] = {
    "second": 1,
    "minute": 60,
    "hour": 3_600,
    "day": 86_400,
    "week": 7 * 86_400,
    "year": 365 * 86_400,
}
