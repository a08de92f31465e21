"""Checks of each measure's nominal value, bounds, attained range and fuzzy cuts."""

ROUNDING = 1e-9
"""How far the oracles may be off, relatively."""


def below(a, b, tolerance=ROUNDING):
    """Clearly so, which is never the case with NaN."""
    return a < b - 1e-200 and a < b * (1 - tolerance if b > 0 else 1 + tolerance)


def outside(value, ends, tolerance=ROUNDING):
    low, high = map(float, ends)
    return below(value, low, tolerance) or below(high, value, tolerance)


def quantities(result):
    """All that the oracles have names for."""
    found = dict(result["measures"])
    for event, factors in result.get("importance", {}).items():
        found |= {f"{factor}:{event}": quantity for factor, quantity in factors.items()}
    for cut in result.get("cut_sets", {}).get("top", ()):
        found["cut_set:" + "+".join(sorted(cut["events"]))] = cut["probability"]
    return found


def violation(check, name, quantity, text):
    """Labelled by the check and the measure, whichever event or state that is for."""
    measure = "state" if "=" in name else name.partition(":")[0].rstrip("0123456789")
    return f"{check} of {'truncated ' * ('truncation' in quantity)}{measure}", f"{name}: {text}"


def check(case, result):
    reported, nominal = quantities(result), case.at({})
    if nominal and not nominal.keys() & reported.keys():
        yield "measures", f"none of {list(nominal)} is among {list(reported)}"
    reported = {name: quantity for name, quantity in reported.items() if name in nominal}
    whole = case.box(lambda _: case.draw.random())
    whole |= {name: unknown.support for name, unknown in case.unknowns.items() if unknown.support}
    points = [*case.corners(whole), *(case.anywhere() for _ in range(8))]
    yield from enclosed(case, reported, points, "bounds", lambda quantity: quantity["bounds"])
    for name, quantity in reported.items():
        claim = quantity.get("truncation", [quantity["nominal"]] * 2)
        if outside(nominal[name], claim, ROUNDING if "truncation" in quantity else 1e-6):
            yield violation("nominal", name, quantity, f"{nominal[name]} is not {claim}")
        if "truncation" not in quantity:
            yield from attained(case, name, quantity)
    if cut := {name: q for name, q in reported.items() if "alpha_cuts" in q}:
        level = case.draw.choice([0.25, 0.5, 0.9, 1.0])
        box = whole | {n: u.cut(level) for n, u in case.unknowns.items() if u.family == "fuzzy"}
        points = [*case.corners(box), case.inside(box)]
        yield from enclosed(case, cut, points, "cut", lambda q: q["alpha_cuts"][str(level)])


def enclosed(case, reported, points, check, ends):
    for point in {tuple(point.values()): point for point in points}.values():
        truth = case.at(point)
        for name, quantity in reported.items():
            if outside(truth[name], ends(quantity)):
                text = f"{truth[name]} is outside {ends(quantity)} at {point}"
                yield violation(check, name, quantity, text)


def attained(case, name, quantity):
    for side, point in enumerate(quantity.get("attained_at", ())):
        supports = {key: case.unknowns[key].support for key in point}
        if not all(supports.values()):
            continue  # the end of an endless tail
        if any(outside(point[key], ends) for key, ends in supports.items()):
            yield violation("attained_at", name, quantity, f"{point} is not admissible")
        truth, claim = case.at(point)[name], float(quantity["attained"][side])
        if outside(truth, quantity["bounds"]):
            text = f"{truth} is outside {quantity['bounds']} at {point}"
            yield violation("bounds", name, quantity, text)
        if below(truth, claim, 1e-6) if side else below(claim, truth, 1e-6):
            yield violation("attained", name, quantity, f"{claim} is beyond {truth} at {point}")
