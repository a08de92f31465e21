"""Random dynamic trees in Galileo's format, and what Storm says of a file."""

import random
import warnings


def random_tree(seed):
    """Returns the gates, and each event's attributes. Spares are private subtrees, or shared."""
    rng, lines, events = random.Random(seed), [], {}

    def event():
        events[name := f"e{len(events)}"] = {
            "lambda": rng.choice([0.5, 1.0, 1.0, 2.0]),
            "dorm": rng.choice([0, 0.5, 1]),
        }
        return name

    def gate(kind, inputs):
        lines.append(f"g{len(lines)} {kind} {' '.join(inputs)};")
        return f"g{len(lines) - 1}"

    def spare():
        shape = rng.choice(["event", "event", "and", "or", "wsp"])
        return event() if shape == "event" else gate(shape, [event(), event()])

    parts = [event() for _ in range(rng.randint(2, 3))]
    if rng.random() < 0.7:
        spares = [spare() for _ in range(rng.randint(1, 2))]
        parts += [
            gate("wsp", [event(), *rng.sample(spares, rng.randint(1, len(spares)))])
            for _ in range(rng.randint(1, 2))
        ]
    plain, unused = [name for name in parts if name in events], list(parts)
    for _ in range(rng.randint(1, 3)):
        inputs = rng.sample(parts, min(rng.randint(2, 3), len(parts)))
        kinds = ["and", "or", "pand", "pand", "por", f"2of{len(inputs)}"]
        parts.append(gate(rng.choice(kinds), inputs))
        unused = [name for name in [*unused, parts[-1]] if name not in inputs]
    top = gate(rng.choice(["and", "or", "or"]), unused)
    used = [name for name in events if any(f" {name} " in line[:-1] + " " for line in lines)]
    for _ in range(rng.choice([0, 0, 1, 2])):
        trigger = rng.choice([event(), *parts])
        dependents = rng.sample([name for name in used if name != trigger], 1 + (len(used) > 2))
        gate(rng.choice(["fdep", "fdep", "pdep=0.3"]), [trigger, *dependents])
    if rng.random() < 0.25:
        gate(rng.choice(["seq", "mutex"]), rng.sample(plain, 2))
    return [f"toplevel {top};", *lines], events


def galileo(lines, events):
    stated = (
        f"{name} {' '.join(f'{key}={value!r}' for key, value in keys.items())};"
        for name, keys in events.items()
    )
    return "\n".join([*lines, *stated, ""])


def by_storm(path, *formulas, reduced=False):
    """Two reductions are off, which lose some shared spares and some triggers of dependencies."""
    import stormpy
    from stormpy import dft

    environment = dft.DftEnvironment()
    environment.model_builder_environment.use_symmetry_reduction = reduced
    asked = stormpy.parse_properties(
        ";".join(formulas or (f'P{end}=? [F<=1 "failed"]' for end in ("min", "max")))
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(str(path)))
        relevant = (
            None
            if reduced
            else dft.compute_relevant_events(asked, additional_relevant_names=["all"])
        )
        return dft.analyze_dft(tree, asked, environment=environment, relevant_events=relevant)
