"""What the pages send."""

from typing import Annotated

from pydantic import BaseModel, Field


class Typed(BaseModel):
    """An answer as the page has it.

    A page that can ask "are you sure?" says whether the expert `is_sure`. It is then asked about
    more than the figures that are implausible in themselves.
    """

    question: int = Field(ge=0, le=10**9)
    is_sure: bool | None = None
    form: str
    numbers: list[Annotated[str, Field(max_length=40)]] = []
    unit: str = ""
    reasoning: str = ""


class Sent(Typed):
    """An answer to keep. It is sent again under the same `receipt` until it is acknowledged."""

    round: int = Field(ge=0, le=10**9)
    receipt: str = Field(pattern=r"^[\w-]{8,64}$")


class Asked(BaseModel):
    """A parameter of the study."""

    name: str
    context: str = ""


class Seed(BaseModel):
    """A question whose answer is known, or one for practice."""

    title: str = Field(max_length=300)
    kind: str
    truth: str = Field("", max_length=40)
    unit: str = ""
    context: str = ""
    is_practice: bool = False


class Settings(BaseModel):
    """Those that change. Weights are by alias."""

    rule: str | None = None
    weighting: str | None = None
    anonymous: bool | None = None
    weights: dict[str, Annotated[float, Field(ge=0, le=1e6, allow_inf_nan=False)]] = {}
    date: str | None = Field(None, max_length=60)
    facilitator: str | None = Field(None, max_length=200)
    shown: int | None = Field(None, ge=0, le=10**9)


class Words(BaseModel):
    """Of a question. `context` is its definition."""

    wording: str
    context: str
    dossier: str


class Correction(BaseModel):
    """Of a seed question's true value."""

    truth: str = Field(max_length=40)
    unit: str = ""
    reason: str


class Declaration(BaseModel):
    """Of an expert."""

    field: str = ""
    interests: str = ""


class Exclusion(BaseModel):
    """With no reason, the expert counts again."""

    alias: str
    reason: str


class Note(BaseModel):
    """Of the discussion."""

    text: str
    question: int | None = Field(None, ge=0, le=10**9)
