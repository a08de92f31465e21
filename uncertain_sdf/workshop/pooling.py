"""The revealed answers, weighted and pooled as the facilitator has chosen."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from uncertain_sdf.errors import InputError
from uncertain_sdf.evidence.combination import WEIGHTED_RULES, combine
from uncertain_sdf.evidence.cooke import Panel, Score
from uncertain_sdf.uncertainty.value import Value
from uncertain_sdf.workshop import minutes
from uncertain_sdf.workshop.answers import LEVELS, Answer
from uncertain_sdf.workshop.store import Entry, Expert, Question, Store

RULES = {
    "mixture": "Mixture: one of them is right",
    "envelope": "Envelope: all that anyone allows",
    "logarithmic_pool": "Logarithmic pool, for quantiles only",
    "disjunctive": "Disjunctive: independent, and one is right",
    "dempster": "Dempster: independent, and all are right",
    "yager": "Yager: as Dempster, but conflict is ignorance",
}
WEIGHTINGS = {"equal": "Equal", "chosen": "Chosen", "cooke": "Cooke's, from the seed questions"}
ENOUGH_SEEDS = 8


@dataclass(frozen=True)
class Pooling:
    """All that a verdict depends on, so equal poolings give equal verdicts."""

    experts: tuple[Expert, ...]
    questions: tuple[Question, ...]
    entries: tuple[Entry, ...]
    rule: str
    weighting: str
    is_anonymous: bool
    consensus: tuple[tuple[int, Answer], ...]

    @classmethod
    def of(cls, store: Store) -> Pooling:
        """Of what is revealed alone. The experts are in the order of their aliases."""
        with store.database.transaction():
            entries, questions = store.revealed(), store.questions()
            heard = {entry.expert for entry in entries}
            experts = (
                expert._replace(token=None) for expert in store.experts() if expert.id in heard
            )
            return cls(
                tuple(sorted(experts, key=lambda expert: expert.alias)),
                tuple(
                    questions[number] for number in sorted({entry.question for entry in entries})
                ),
                tuple(entries),
                store.setting("rule"),
                store.setting("weighting"),
                store.setting("anonymous"),
                tuple(minutes.consensus(store).items()),
            )

    @cached_property
    def labels(self) -> dict[int, str]:
        """What each expert is shown as."""
        return {
            expert.id: expert.alias if self.is_anonymous else expert.name for expert in self.experts
        }

    @cached_property
    def latest(self) -> dict[Question, dict[str, Answer]]:
        """For each question, each expert's last word, in whichever round it was said."""
        found: dict[int, dict[int, Answer]] = defaultdict(dict)
        for entry in self.entries:
            found[entry.question][entry.expert] = entry.answer
        counted = [expert.id for expert in self.experts if not expert.left_out]
        return {
            question: {
                self.labels[expert]: answer
                for expert in counted
                if (answer := found[question.id].get(expert)) and answer.says_something
            }
            for question in self.questions
        }

    @property
    def parameters(self) -> list[Question]:
        """The questions about the study that have an answer or a consensus."""
        return [
            question
            for question, answers in self.latest.items()
            if question.is_parameter and (answers or self.agreed(question))
        ]

    def agreed(self, question: Question) -> Answer | None:
        """The group's own judgement, which stands in place of the pool."""
        return dict(self.consensus).get(question.id)

    def before(self, round_: int) -> Pooling:
        """With the answers of earlier rounds alone."""
        entries = tuple(entry for entry in self.entries if entry.round < round_)
        return replace(self, entries=entries, consensus=())

    @cached_property
    def seeds_answered(self) -> Counter[str]:
        """By label, for those who answered any."""
        seeds = (question for question in self.questions if question.is_seed)
        return Counter(label for seed in seeds for label in self.latest[seed])

    @cached_property
    def panel(self) -> Panel | None:
        """Of those who answered a seed question."""
        seeds = [question for question in self.questions if question.is_seed]
        answers: dict[str, dict[str, list[float]]] = defaultdict(dict)
        for seed in seeds:
            for label, answer in self.latest[seed].items():
                answers[label][seed.title] = answer.points
        questions = [(seed.title, seed.truth, True) for seed in seeds]
        return Panel(LEVELS, questions, answers) if answers else None

    @cached_property
    def scores(self) -> dict[str, Score]:
        """Of that panel."""
        return self.panel.scores if self.panel else {}

    @property
    def seed_warning(self) -> str:
        """Why the scores tell little, if they do."""
        if self.panel is None:
            return ""
        fewest, most = self.panel.effective_seeds, max(self.seeds_answered.values())
        if fewest < most:
            who = ", ".join(label for label, n in self.seeds_answered.items() if n == fewest)
            return (
                f"{who} answered only {fewest} of the seed questions, so everyone is scored as if "
                f"on {fewest} and not on {most}. That gives weight to experts who missed them."
            )
        few = f"Seed questions answered: {fewest}. Under {ENOUGH_SEEDS} hardly tell experts apart."
        return few * (fewest < ENOUGH_SEEDS)

    @cached_property
    def weights(self) -> dict[str, float] | None:
        """By label; None where they are equal, or the rule takes none."""
        if self.weighting == "equal" or self.rule not in WEIGHTED_RULES:
            return None
        if self.weighting == "chosen":
            return {self.labels[expert.id]: expert.weight for expert in self.experts}
        if not self.scores:
            raise InputError("Cooke's weights need revealed answers to seed questions")
        combined = {label: float(f"{score.combined:.4g}") for label, score in self.scores.items()}
        return dict.fromkeys(self.labels.values(), 0.0) | combined

    def weights_for(self, question: Question) -> dict[str, float] | None:
        """Of those who answered it."""
        return self.weights and {label: self.weights[label] for label in self.latest[question]}

    @cached_property
    def pools(self) -> dict[Question, Value | InputError]:
        """For each of the `parameters`: the pooled value, or why there is none."""
        pools: dict[Question, Value | InputError] = {}
        for question in self.parameters:
            opinions = {label: answer.value for label, answer in self.latest[question].items()}
            try:
                agreed = self.agreed(question)
                pools[question] = (
                    agreed.value
                    if agreed
                    else combine(opinions, rule=self.rule, weights=self.weights_for(question))
                )
            except InputError as error:
                pools[question] = error
        return pools

    def values(self) -> dict[str, Value]:
        """The pools by the parameters' names. Raises if one is missing."""
        values = {}
        for question, pool in self.pools.items():
            if isinstance(pool, InputError):
                raise InputError(f"{question.wording or question.title}: {pool}")
            values[question.title] = pool
        return values

    def alone(self, label: str) -> Mapping[str, Answer]:
        """One expert's answers, by the parameters' names."""
        return {
            parameter.title: self.latest[parameter][label]
            for parameter in self.parameters
            if label in self.latest[parameter]
        }
