"""What is known of one device, whether it stands in a library or in a subsystem."""

from __future__ import annotations

from collections.abc import Set

from uncertain_sdf.errors import Problems
from uncertain_sdf.modelling import readers
from uncertain_sdf.modelling.model import Named
from uncertain_sdf.modelling.parameter import DURATION, FRACTION, PROBABILITY, RATE, Parameter
from uncertain_sdf.modelling.spec import Reader, Scope, Spec, key

RATE_FORMS = {
    "lambda_du": ((), ("lambda_dd", "lambda_s")),
    "lambda_d": (("dc",), ("lambda_s",)),
    "lambda_total": (("dc", "safe_fraction"), ()),
    "certified_pfd": ((), ("certified_pfh", "lambda_s")),
    "certified_pfh": ((), ("lambda_s",)),
}
"""The ways to say how a device fails: the leading key, those it needs, and those it allows."""

RATE_KEYS = frozenset(
    name for lead, (needed, allowed) in RATE_FORMS.items() for name in (lead, *needed, *allowed)
)

ROUTES = ("1H", "2H", "IEC 61511")
ROUTE = readers.one_of(*ROUTES, route1h="1H", route2h="2H", **{"61511": "IEC 61511"})

_A_OR_B = readers.one_of("A", "B")


def _read_type(given: object, scope: Scope) -> str:
    return _A_OR_B.read(str(given).lower().removeprefix("type"), scope)


def _read_capability(given: object, scope: Scope) -> int:
    return readers.read_sil(str(given).lower().removeprefix("sc").strip())


class Equipment(Spec):
    """The keys that describe a device."""

    lambda_du: Parameter | None = key(RATE.reader, "The dangerous undetected failure rate.", None)
    lambda_dd: Parameter | None = key(RATE.reader, "The dangerous detected failure rate.", None)
    lambda_s: Parameter | None = key(RATE.reader, "The safe failure rate.", None)
    lambda_d: Parameter | None = key(RATE.reader, "The dangerous failure rate, with dc.", None)
    lambda_total: Parameter | None = key(
        RATE.reader, "All failures, with dc and safe_fraction.", None
    )
    dc: Parameter | None = key(FRACTION.reader, "The detected share of dangerous failures.", None)
    safe_fraction: Parameter | None = key(
        FRACTION.reader, "The safe share of all failures. This is not the SFF.", None
    )
    certified_pfd: Parameter | None = key(PROBABILITY.reader, "A fixed PFDavg for the whole.", None)
    certified_pfh: Parameter | None = key(RATE.reader, "A fixed PFH for the whole.", None)
    mttr: Parameter | None = key(DURATION.reader, "The time to restore a detected failure.", None)
    mrt: Parameter | None = key(DURATION.reader, "The time to repair what a test finds.", None)
    test_coverage: Parameter | None = key(
        FRACTION.reader, "The share of undetected failures that a proof test finds.", None
    )
    partial_test_coverage: Parameter | None = key(
        FRACTION.reader, "The share of undetected failures that a partial test finds.", None
    )
    useful_life: float | None = key(readers.PERIOD, "It is replaced by a new one this often.", None)
    test_duration: float | None = key(
        readers.TIME, "How long each channel is out of service at each proof test.", None
    )
    on_demand: Parameter | None = key(
        PROBABILITY.reader, "The probability that it fails on demand, whatever the tests.", None
    )
    route: str | None = key(ROUTE, "How its architecture is assessed.", None)
    certified_sil: int | None = key(
        readers.SIL, "The SIL that a certificate allows this configuration.", None
    )
    element_type: str | None = key(Reader(_read_type, _A_OR_B.schema), "IEC 61508 type.", None)
    sff: Parameter | None = key(
        FRACTION.reader, "The safe failure fraction, if not from the rates.", None
    )
    systematic_capability: int | None = key(
        Reader(_read_capability, readers.SIL.schema), "From 1 to 4.", None
    )


class Device(Named, Equipment):
    """A device that many functions use. Each of its values is one unknown wherever it is used.

    >>> Device("transmitter", lambda_du=["300 FIT", "900 FIT"], element_type="B")
    <Device transmitter>
    """

    section = "devices"

    tags: tuple[str, ...] | None = key(readers.TAGS, "The plant's names for such devices.", None)
    cost: float | None = key(readers.COST, "Its price, for a design.", None)
    test_cost: float = key(readers.COST, "The cost of one proof test, for a design.", 0)

    def check(self, problems: Problems) -> None:
        check_rate_keys(self.given, problems)


def check_rate_keys(given: Set[str], problems: Problems, *path: str | int) -> None:
    """Note it if the keys that say how a device fails are too few, or contradict each other."""
    lead = next((name for name in RATE_FORMS if name in given), None)
    if lead is None:
        problems.add(f"this needs {readers.alternatives(RATE_FORMS)}", *path)
        return
    needed, allowed = RATE_FORMS[lead]
    for name in needed:
        if name not in given:
            problems.add(f"'{lead}' needs '{name}' beside it", *path, lead)
    for name in sorted(RATE_KEYS.intersection(given) - {lead, *needed, *allowed}):
        problems.add(f"this does not go with '{lead}'", *path, name)
