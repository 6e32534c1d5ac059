"""A whole study, and the checks that reach across its sections."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from sojourn import limits
from sojourn.findings import suggestion
from sojourn.input_folders import FAILURES
from sojourn.plant.equipment import Plant
from sojourn.plant.maintenance import Duty, Maintenance
from sojourn.study.assembly import assemble
from sojourn.study.components import ComponentSpec, Learning
from sojourn.study.durations import Duration, PositiveTime
from sojourn.study.equipment import BlockSpec, StateSpec
from sojourn.study.failures import EquipmentNames, Failures
from sojourn.study.log import Log, Window
from sojourn.study.maintenance import MaintenanceSpec
from sojourn.study.operation import Fits, Operation
from sojourn.study.outlook import Outlook
from sojourn.study.section import Misplaced, Name, Place, Section, Share
from sojourn.study.settings import Forecast, Optimize, Renewal, Risk, Simulation, TimeUnits, Uncertainty
from sojourn.study.sources import Source, SourceName
from sojourn.study.upkeep import duties_of, maintenance_of
from sojourn.study.what_if.entry import Entry, WhatIf
from sojourn.units import SECONDS

FORMAT = 1


class Study(Section):
    """A plant's operation states and equipment, how its log is read, and what to work out."""

    format: int = Field(description="The version of the study format: 1.")
    title: str | None = Field(None, description="The plant's name in summaries and the report.")
    time_units: TimeUnits
    log: Log = Log()
    window: Window = Window()
    failures: Failures | None = None
    sources: dict[SourceName, Source] = Field(default_factory=dict, description="Databases and buckets.")
    stale_after: Duration | None = Field(None, description="The greatest age of the newest record.")
    components: dict[Name, ComponentSpec] = Field(default_factory=dict, description="Kinds of part.")
    blocks: dict[Name, BlockSpec] = Field(default_factory=dict, description="Physical things.")
    states: dict[Name, StateSpec] = Field(
        default_factory=dict, max_length=limits.STATES, description="Left out, they come from the log."
    )
    maintenance: MaintenanceSpec | None = None
    operation: Operation | None = None
    censoring: Literal["drop", "adjust"] = Field("drop", description="What to do with unfinished sojourns.")
    fits: Fits = Fits()
    idle_wear: Share = Field(1.0, description="How fast a block wears while the state does not need it.")
    horizon: PositiveTime | None = Field(None, description="The planning period; a year by default.")
    risk: Risk = Risk()
    renewal: Renewal | None = None
    optimize: Optimize | None = None
    simulation: Simulation = Simulation()
    uncertainty: Uncertainty = Uncertainty()
    forecast: Forecast = Forecast()
    outlook: Outlook | None = None
    what_if: dict[Name, Entry] = Field(
        default_factory=dict, max_length=limits.WHAT_IF, description="Changes to set beside the study."
    )

    @cached_property
    def plant(self) -> Plant | None:
        return assemble(self.components, self.blocks, self.states)

    @cached_property
    def duties(self) -> dict[str, Duty]:
        """For each block of the plant."""
        return duties_of(self.plant, self.blocks, self.idle_wear) if self.plant else {}

    @cached_property
    def upkeep(self) -> Maintenance | None:
        """None for a study without any maintenance key."""
        if self.plant is None:
            return None
        return maintenance_of(self.plant, self.blocks, self.states, self.maintenance, self.components)

    @property
    def what_if_entries(self) -> tuple[WhatIf, ...]:
        return tuple(self.what_if.values())

    @property
    def block_origins(self) -> dict[str, str]:
        """The study's name for each block of the plant."""
        return self.plant.origins if self.plant else {}

    @property
    def replaced_blocks(self) -> tuple[str, ...]:
        return tuple(name for name, block in self.blocks.items() if block.replace)

    @property
    def inspected_blocks(self) -> tuple[str, ...]:
        return tuple(name for name, block in self.blocks.items() if block.inspect)

    @property
    def learning(self) -> dict[str, Learning]:
        return {name: Learning(spec.learn, spec.error_factor) for name, spec in self.components.items()}

    @property
    def state_names(self) -> tuple[str, ...]:
        """The declared states; empty where they come from the log."""
        return tuple(self.states)

    @property
    def sojourn_unit(self) -> str:
        return self.time_units.sojourn

    @property
    def lifetime_unit(self) -> str:
        return self.time_units.lifetime

    @property
    def failure_options(self) -> Failures | None:
        """`failures` for the stages, in the log's time zone unless it gives its own.

        None if nothing in the study speaks of failure records: a folder of that name may then be the user's.
        """
        repairs = [each.repair for each in (self.maintenance, *self.blocks.values()) if each]
        learns = "learn" in repairs or any(spec.learn for spec in self.components.values())
        pulls = any(source.into == FAILURES for source in self.sources.values())
        if self.failures is None and not (learns or pulls):
            return None
        options = self.failures or Failures()
        return options.model_copy(update={"timezone": options.timezone or self.log.timezone})

    @property
    def equipment_names(self) -> EquipmentNames:
        blocks = {name: tuple(block.parts or ()) for name, block in self.blocks.items()}
        learnt = tuple(name for name, spec in self.components.items() if spec.learn)
        return EquipmentNames(tuple(self.components), blocks, learnt)

    @property
    def horizon_length(self) -> float:
        return self.horizon or SECONDS["year"] / SECONDS[self.time_units.lifetime]

    @property
    def risk_limits(self) -> Risk:
        """`risk`, for the stages that also take the stage of that name."""
        return self.risk

    @property
    def critical_level(self) -> int:
        return self.risk.critical_level

    @property
    def permitted(self) -> float:
        return self.risk.permitted

    @property
    def importance_time(self) -> float | None:
        return self.risk.importance_time

    @property
    def seed(self) -> int:
        return self.simulation.seed

    @field_validator("format")
    @classmethod
    def _known_format(cls, format: int) -> int:
        if format != FORMAT:
            raise ValueError(f"this Sojourn reads `format: {FORMAT}`. Write that, or upgrade Sojourn.")
        return format

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name, place in self._state_references() if self.states else ():
            if name not in self.states:
                raise Misplaced(f"'{name}' is not under `states`. {suggestion(name, self.states)}", *place)
        if self.failures is not None:
            self.failures.check_names(self.equipment_names)
        if self.plant is None:
            if self.optimize is not None:
                raise Misplaced(
                    "the best mix is the one that lasts longest, so it needs equipment. Add `components`, "
                    "`blocks` and what each state `needs`, or remove `optimize`.",
                    "optimize",
                )
            if self.maintenance is not None:
                raise Misplaced(
                    "there is nothing to maintain. Add `components`, `blocks` and what each state `needs`, "
                    "or remove `maintenance`.",
                    "maintenance",
                )
            if self.outlook is not None:
                raise Misplaced(
                    "an outage is the equipment's. Add `components`, `blocks` and what each state `needs`, "
                    "or remove `outlook`.",
                    "outlook",
                )
        elif self.critical_level > self.plant.levels:
            raise Misplaced(
                f"the components have {self.plant.levels} level(s). Choose from 1 to {self.plant.levels}.",
                "risk",
                "critical_level",
            )
        elif self.outlook is not None:
            self.outlook.check_names(self.plant)
        _ = self.upkeep  # which checks its names as it is built
        return self

    def _state_references(self) -> Iterator[tuple[str, Place]]:
        for name, component in self.components.items():
            yield from ((state, ("components", name, "in_state", state)) for state in component.in_state)
        for name, block in self.blocks.items():
            yield from ((state, ("blocks", name, *place)) for state, place in block.state_references)
        for value, state in self.log.rename.items():
            if state not in self.log.unobserved:
                yield state, ("log", "rename", value)
        for state in self.log.rules:
            if state not in self.log.unobserved and state not in self.log.rename:
                yield state, ("log", "rules", state)
        yield from ((state, ("log", "priority", index)) for index, state in enumerate(self.log.priority))
        operation = self.operation or Operation()
        yield from ((state, ("operation", "initial", state)) for state in operation.initial)
        for section, rows in (("operation", operation.transitions), ("fits", self.fits.transitions)):
            for source, targets in rows.items():
                yield source, (section, "transitions", source)
                yield from ((target, (section, "transitions", source, target)) for target in targets)
        if self.optimize is not None:
            yield from ((state, ("optimize", "bounds", state)) for state in self.optimize.bounds)
        single = {
            ("log", "fill"): self.log.fill,
            ("forecast", "from_state"): self.forecast.from_state,
            ("optimize", "keep_mean_sojourn_of"): self.optimize and self.optimize.keep_mean_sojourn_of,
        }
        yield from ((state, place) for place, state in single.items() if isinstance(state, str))
