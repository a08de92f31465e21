"""Models as a study file, with the parameters, devices and other models that they name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from uncertain_sdf.analysis.study import DEFAULT_CONFIDENCE, Study
from uncertain_sdf.formats.study.reading import FORMAT
from uncertain_sdf.formats.yaml import writer
from uncertain_sdf.modelling.gate import Gate
from uncertain_sdf.modelling.model import Model, ModelPart, Named
from uncertain_sdf.modelling.parameter import Parameter
from uncertain_sdf.modelling.spec import Spec
from uncertain_sdf.systems.sif.subsystem import Block
from uncertain_sdf.systems.sif.vote import Vote


def study_text(study: Study, comment: str = "") -> str:
    """The whole file."""
    return data_text(study_data(study), comment)


def data_text(data: Mapping[str, object], comment: str = "") -> str:
    """The file that holds this plain data."""
    remarks = [f"# {printable(line)}" for line in comment.splitlines()]
    return "\n".join([*remarks, *writer.lines(data), ""])


def printable(text: str) -> str:
    """Text on one line, without the characters that YAML and XML forbid."""
    return "".join(name if name.isprintable() else " " for name in text)


def study_data(study: Study, only: Sequence[Model] = ()) -> dict[str, object]:
    """What the file holds, as plain data; or what it would with `only` some models."""
    sections, models = _Sections(), only or study.models.values()
    for model in models:
        sections.plain(model)
    data: dict[str, object] = {"format": FORMAT}
    data |= {"title": study.title} if study.title else {}
    data |= {"document": sections.plain(study.document)} if study.document.given else {}
    data |= {"confidence": study.confidence} if study.confidence != DEFAULT_CONFIDENCE else {}
    data |= {
        name: entries
        for name in ("parameters", "devices", *sections.entries)
        if (entries := sections.entries.get(name))
    }
    doubts = defaultdict(list)
    for model in models:
        for doubt in model.doubts:
            doubts[str(doubt.without_folder())].append(model.name)
    stated = [{"cause": cause, "models": names} for cause, names in doubts.items()]
    return data | ({"doubts": stated} if stated else {})


class _Sections:
    def __init__(self) -> None:
        self.entries: dict[str, dict[str, object]] = defaultdict(dict)

    def plain(self, item: Any) -> object:
        """What has a name of its own goes to its section, and leaves the name."""
        if isinstance(item, Named | Parameter) and item.name:
            section = self.entries[item.section if isinstance(item, Named) else "parameters"]
            if item.name not in section:
                section[item.name] = (
                    self._keys(item) if isinstance(item, Named) else self._value(item)
                )
            return item.name
        if isinstance(item, Parameter):
            return self._value(item)
        if isinstance(item, ModelPart):
            return {"model": self._part(item)}
        if type(item) is Block and item.given == {"device"}:
            return self.plain(item.device)
        if isinstance(item, Spec):
            return self._keys(item)
        if isinstance(item, Gate):
            return self._gate(item)
        if isinstance(item, Mapping):
            return {key: self.plain(entry) for key, entry in item.items()}
        if isinstance(item, Vote):
            return str(item)
        if isinstance(item, tuple):
            is_one_device = len(item) == 1 and type(item[0]) is Block
            return self.plain(item[0]) if is_one_device else [*map(self.plain, item)]
        return item

    def _keys(self, spec: Spec) -> dict[str, object]:
        found = {}
        for key in (key for key in spec.keys if key in spec.given and getattr(spec, key) != ""):
            value = getattr(spec, key)
            is_typed = key in spec.typed and isinstance(value, float)
            found[key] = spec.typed[key] if is_typed else self.plain(value)
        if isinstance(part := getattr(spec, "model", None), ModelPart):
            found["model"] = self._part(part)
        return found

    def _part(self, part: ModelPart) -> str:
        self.plain(part.model)
        return str(part)

    def _value(self, parameter: Parameter) -> object:
        value = parameter.value
        stated = self.plain(value) if isinstance(value, Parameter) else parameter.as_data()
        return {"value": stated, "source": parameter.source} if parameter.source else stated

    def _gate(self, gate: Gate) -> dict[str, object]:
        inputs = [*map(self.plain, gate.inputs)]
        keys: dict[str, object] = {
            gate.connective: inputs[0] if gate.connective == "not" else inputs
        }
        if gate.part is not None:
            keys = {"model": self._part(gate.part)}
        elif gate.tree is not None:
            keys = {"transfer": f"{self.plain(gate.tree)}.{inputs[0]}"}
        elif gate.connective in ("atleast", "alternatives"):
            keys = {gate.connective: gate.alternatives or gate.count, "of": inputs}
        extras = {
            "masses": gate.masses,
            "dependence": "" if gate.independent else "unknown",
            "strict": gate.strict,
            "probability": gate.probability and self.plain(gate.probability),
            "description": gate.description,
        }
        return keys | {key: extra for key, extra in extras.items() if extra}
