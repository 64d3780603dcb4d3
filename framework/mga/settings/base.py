"""What all blocks of a scenario share."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_serializer, model_validator


class Settings(BaseModel):
    """A block of a scenario. An unknown key is an error."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


class Choice(BaseModel):
    """A component's name, alone or with parameters: `flip`, or `{name: constant, rate: 100}`."""

    model_config = ConfigDict(extra="allow", frozen=True)

    name: str

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str) else given

    @model_serializer
    def _to_name(self) -> str | dict[str, Any]:
        return {"name": self.name, **self.parameters} if self.parameters else self.name

    @property
    def parameters(self) -> dict[str, Any]:
        return self.model_extra or {}
