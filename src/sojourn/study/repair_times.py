"""The `repair` key: a mean, a law, 0, `never` or `learn`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import PlainValidator, ValidationInfo

from sojourn import limits
from sojourn.distributions.base import InvalidLaw, Law, read_numbers, require
from sojourn.distributions.families import UnknownFamily, family_named, law_from
from sojourn.distributions.moments import MOMENTS, with_moments
from sojourn.findings import suggestion
from sojourn.study.durations import in_lifetime_unit, per_lifetime_unit
from sojourn.study.section import Misplaced

_FAMILIES = (*MOMENTS, "fixed", "uniform", "triangular")
_PURE_NUMBERS = ("family", "shape", "mu", "sigma")
_FORMS = (
    "Write a mean like 36 h, a law like {family: lognormal, mean: 36 h, sd: 20 h}, 0, `never` or `learn`."
)


@dataclass(frozen=True)
class GivenRepair:
    """A law's `spec` in the lifetime unit, and how sure its mean is."""

    spec: dict[str, Any]
    error_factor: float | None = None


RepairTime: TypeAlias = GivenRepair | Literal["never", "learn"]


def _read(written: Any, info: ValidationInfo) -> RepairTime:
    if isinstance(written, Mapping):
        try:
            return _given(dict(written), info)
        except UnknownFamily as error:
            raise Misplaced(f"{error} {suggestion(error.key, _FAMILIES)}", *error.path) from None
        except InvalidLaw as error:
            raise Misplaced(str(error).replace("a sojourn", "a repair time"), *error.path) from None
    if (word := str(written).strip().casefold()) in ("never", "learn"):
        return "never" if word == "never" else "learn"
    try:
        mean = read_numbers(in_lifetime_unit(written, info), "repair")
        require(mean >= 0 and not isinstance(written, bool), "")
    except InvalidLaw:
        raise ValueError(f"'{written}' is not a repair time. {_FORMS}") from None
    return GivenRepair(
        {"family": "exponential", "rate": 1 / mean} if mean else {"family": "fixed", "value": 0.0}
    )


def _given(written: dict[str, Any], info: ValidationInfo) -> GivenRepair:
    if "error_factor" not in written:
        return GivenRepair(_law(written, info).spec())
    factor = float(read_numbers(written.pop("error_factor"), "error_factor"))
    remedy = f"give the mean's 95th percentile over its median: above 1, and at most {limits.ERROR_FACTOR:,}."
    require(1 < factor <= limits.ERROR_FACTOR, remedy, "error_factor")
    family = {"family": "exponential"} if written.keys() == {"mean"} else {}
    return GivenRepair(_law(family | written, info).spec(), factor)


def _law(written: Mapping[str, Any], info: ValidationInfo) -> Law:
    require(written.get("family"), f"`family` is required. Add one of {', '.join(_FAMILIES)}.")
    family = family_named(written["family"]).name
    require(family in _FAMILIES, f"this is no law for repairs. Use {', '.join(_FAMILIES)}.", "family")
    spec = dict(written)
    for key in spec.keys() - _PURE_NUMBERS:
        try:
            spec[key] = (per_lifetime_unit if key == "rate" else in_lifetime_unit)(spec[key], info)
        except ValueError as error:
            raise InvalidLaw(str(error), key) from None
    if family not in MOMENTS or not spec.keys() & {"mean", "sd"}:
        return law_from(spec)
    keys = MOMENTS[family]
    require(spec.keys() == {"family", *keys}, f"give the {family} law just `{'` and `'.join(keys)}`.")
    moments = [read_numbers(spec[key], key) for key in keys]
    for key, value in zip(keys, moments, strict=True):
        require(value > 0, "this must be above 0. For a time that never varies, use `family: fixed`.", key)
    return with_moments(family, *moments)


Repair = Annotated[RepairTime, PlainValidator(_read, json_schema_input_type=str | dict[str, Any])]
