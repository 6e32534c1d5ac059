"""The service's settings, which the `SOJOURN_` variables of the same names give."""

import os
from typing import Annotated, Self

from pydantic import BaseModel, Field, ValidationError

from sojourn.findings import refuse


class Settings(BaseModel):
    schedule: str = "0 3 * * *"
    sensor_seconds: Annotated[int, Field(ge=1)] = 10
    quiet_seconds: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 10
    key_prefix: Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+$")] | None = None
    keep_runs_days: Annotated[float, Field(ge=0, le=36_500)] = 14

    @classmethod
    def from_environment(cls) -> Self:
        given = {name: value for name in cls.model_fields if (value := os.getenv(f"SOJOURN_{name.upper()}"))}
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            problem = error.errors()[0]
            variable = f"SOJOURN_{str(problem['loc'][0]).upper()}"
            raise refuse("usage", f"{variable} is '{problem['input']}'. {problem['msg']}.") from None
