"""Random plants as study data, and the many tables that docs/tables.md says mean the same."""

import csv
import json
import math
import re
from dataclasses import dataclass, replace
from itertools import groupby

import openpyxl

# English | French | German, with commas between the spellings of one language.
WORDS = {
    "sif": "SIF, SIF No., Safety function | FIS, Fonction de sécurité | Sicherheitsfunktion",
    "target": "Required SIL, Target SIL, SIL | SIL requis, SIL cible | Ziel-SIL",
    "target_rrf": "Required RRF, RRF target | RRF requis | Erforderliche Risikominderung",
    "mission_time": "Mission time, MT | Durée de mission | Missionszeit",
    "route": "Route, Arch. route | Parcours | Pfad",
    "subsystem": "Subsystem | Sous-système | Teilsystem",
    "vote": "Vote, MooN, Architecture | Logique de vote | Architektur",
    "channel": "Channel, Leg | Voie | Kanal",
    "device": "Device | Appareil | Gerät",
    "lambda_du": "λDU, LDU, Lambda DU | λDU, Dangereuses non détectées | λDU, Ausfallrate DU",
    "lambda_dd": "λDD, DD | λDD, Dangereuses détectées | λDD, Gefährlich erkannt",
    "lambda_s": "λS, Safe failure rate | Taux de défaillance sûre | Sichere Ausfallrate",
    "certified_pfd": "Certified PFD | PFD certifiée | Zertifizierte PFD",
    "beta": "β, Beta factor, CCF | Facteur bêta | Beta-Faktor, ß",
    "mttr": "MTTR, Repair time | MTTR, Temps de réparation | Reparaturzeit",
    "test_interval": "Test interval, PTI, T1 | Périodicité de test | Prüfintervall",
    "test_coverage": "Proof test coverage, Cpt, PTC | Efficacité du test | Prüftiefe",
    "partial_test_interval": "PST interval | Intervalle de test partiel | Teilhubtestintervall",
    "partial_test_coverage": "PST coverage | Couverture du test partiel | Teilprüftiefe",
    "useful_life": "Useful life, Service life | Durée de vie utile | Gebrauchsdauer",
    "on_demand": "On demand, PTIF | Défaillance à la sollicitation | Versagen bei Anforderung",
    "element_type": "Type A/B, Element type | Type A ou B | Typ A/B",
    "scenario": "Scenario | Scénario | Szenario",
    "initiating_frequency": "Initiating frequency, IEF | Fréquence initiatrice | Häufigkeit",
    "tolerable_frequency": "Tolerable frequency, TMEL | Fréquence tolérable | Zielhäufigkeit",
    "control": "BPCS, IPL 1 | Régulation | Regelung",
    "relief": "PSV, Relief valve | Soupape | Sicherheitsventil",
    "ignition": "Ignition, Occupancy | Inflammation | Zündung",
    "sensors": "Sensor, Initiators | Capteurs | Sensorik",
    "logic": "Logic, Logic solver | Automate | Logik",
    "valves": "FE, Final element, Valve 1 | Vanne | Aktorik",
    "low": "low, min | mini | min, unten",
    "high": "high, max | maxi | max, oben",
    "to": "-, –, to | -, à | -, bis",
    "oo": "oo, o, v, /, 00, out of | oo, /, sur | oo, v, aus",
    "rate": "Failure rates | Défaillances aléatoires | Ausfallraten",
    "period": "Times | Durées | Zeiten",
    "share": "Factors | Facteurs | Faktoren",
    "revision": "Rev, Revision | Indice | Ausgabe",
    "area": "Area code, Unit | Zone | Teilanlage",
    "drawing": "Drawing no., P&ID | Schéma | Zeichnungsnummer",
    "comment": "Comments | Remarques | Bemerkung",
}
# The size of each unit: in hours, per hour, or for a frequency per year.
# A number may stand bare where "" is listed.
UNITS = {
    "rate": {
        1e-9: "FIT, 1E-9/h | FIT, 10⁻⁹/h | FIT",
        1e-6: "per 10⁶ h, FPMH, x10-6/h | par million heures | pro 10^6 h",
        1: "/h, f/h, | /h, | 1/h,",
        1 / 8760: "/y, failures/year | /an | 1/a",
    },
    "frequency": {1: "/y, per year | /an, par an | 1/a, pro Jahr", 8760: "/h | /h | 1/h"},
    "period": {8760: "y, yr | ans | a, Jahre", 730: "months, m | mois | Monate", 1: "h | h | Std"},
    "repair": {1: "h, hours, | heures, | Std,", 24: "days | jours | Tage"},
    "share": {0.01: "% | % | %, Prozent", 1: " | | "},
}
KINDS = {
    "rate": "lambda_du lambda_dd lambda_s",
    "frequency": "initiating_frequency tolerable_frequency",
    "period": "test_interval partial_test_interval mission_time useful_life",
    "repair": "mttr",
    "share": "beta test_coverage partial_test_coverage",
}
KIND = {key: kind for kind, keys in KINDS.items() for key in keys.split()}
# For each subsystem: a part that may stand in series before either of two main devices.
DEVICES = {
    "sensors": ("barrier", "transmitter", "switch"),
    "logic": ("input card", "safety PLC", "trip amplifier"),
    "valves": ("solenoid", "ball valve", "gate valve"),
}
YEAR = 8760
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def random_plant(rng, simple):
    """Study data with no targets yet. In a simple plant each channel is one device."""
    features = ("dd", "coverage", "partial", "life", "demand", "route")
    has = {feature for feature in features if rng.random() < 0.45}
    certified = "route" not in has and rng.random() < 0.4

    def figure(*values):
        low, high = sorted(rng.sample(values, 2))
        return [low, high] if rng.random() < 0.25 else low

    def rate(scale):
        return figure(*(fit * scale * 1e-9 for fit in (15, 22, 30, 48, 75, 125)))

    def device(name):
        keys = {"lambda_du": rate(30 if "valve" in name else rng.choice([2, 10]))}
        if "dd" in has:
            keys |= {"lambda_dd": rate(100), "mttr": figure(8, 24, 48, 72)}
        if "coverage" in has:
            keys["test_coverage"] = figure(0.7, 0.85, 0.9, 0.975, 1)
        if "partial" in has and name in DEVICES["valves"]:
            keys["partial_test_coverage"] = figure(0.4, 0.5, 0.65)
        if "life" in has and rng.random() < 0.6:
            keys["useful_life"] = rng.choice([4, 8]) * YEAR
        if "demand" in has and rng.random() < 0.6:
            keys["on_demand"] = figure(1e-4, 5e-4, 2e-3)
        if "route" in has:
            keys |= {"element_type": rng.choice("AAB"), "lambda_s": rate(100)}
        return keys

    def subsystem(name):
        if certified and name == "logic":
            return {"vote": "1oo1", "certified_pfd": figure(2e-5, 1.5e-4, 6e-4)}
        part, *mains = DEVICES[name]
        keys = {"vote": rng.choice(["1oo1", "1oo2", "1oo2", "2oo2", "2oo3"])}
        shape = "device" if simple else rng.choice(["device", "each", "channels"])
        if shape == "channels":
            keys |= {"vote": "1oo2", shape: [rng.choice([[main], [part, main]]) for main in mains]}
        else:
            keys[shape] = rng.choice(mains) if shape == "device" else [part, rng.choice(mains)]
        if keys["vote"] != "1oo1":
            keys["beta"] = figure(0.02, 0.035, 0.05, 0.1, 0.15)
        if "partial" in has and name == "valves":
            keys["partial_test_interval"] = rng.choice([730, 2190])
        return keys | {"test_interval": int(rng.choice([0.5, 1, 1, 2, 4]) * YEAR)}

    def sif():
        keys = {
            "subsystems": {n: subsystem(n) for n in DEVICES if rng.random() < 0.8 or n != "logic"}
        }
        if has & {"coverage", "life"}:
            keys["mission_time"] = rng.choice([12, 16, 20]) * YEAR
        if "route" in has:
            keys["route"] = rng.choice(["1H", "2H", "IEC 61511"])
        return keys

    return {
        "devices": {name: device(name) for names in DEVICES.values() for name in names},
        "sifs": {f"SIF-{101 + n}": sif() for n in range(rng.randint(2, 4))},
    }


def set_targets(rng, plant, achieved):
    """Asks of each SIF about the PFD that it achieves: as a SIL, a risk reduction or by LOPAs."""
    way = rng.choice(["sil", "rrf", "rrf", "lopa"])
    for name, sif in plant["sifs"].items():
        rrf = max(11, round(rng.choice([0.5, 0.9, 1.05, 1.2, 1.6]) / achieved[name]))
        if way == "sil" or rng.random() < 0.6:
            sif["target"] = min(4, int(math.log10(rrf)))
        if way == "rrf":
            sif["target_rrf"] = rrf
        if way == "lopa":
            sif["target_from"] = [f"H{name[-1]}.{n + 1}" for n in range(rng.randint(1, 2))]
            for scenario in sif["target_from"]:
                lopa = random_lopa(rng, rrf / len(sif["target_from"]))
                plant.setdefault("lopas", {})[scenario] = lopa


def random_lopa(rng, rrf):
    cause = rng.choice([0.05, 0.1, 0.4])
    layers = {name: rng.choice([0.1, 0.01]) for name in ("control", "relief") if rng.random() < 0.7}
    ignition = rng.choice([0.1, 0.3, 1])
    tolerable = float(f"{cause * math.prod(layers.values()) * ignition / rrf:.2g}")
    return {
        "initiating_frequency": rng.choice([cause, [cause / 2, cause]]),
        "layers": layers,
        "modifiers": {"ignition": ignition},
        "tolerable_frequency": tolerable,
    }


def save_study(plant, path):
    def per_year(value):
        return [per_year(end) for end in value] if isinstance(value, list) else f"{value} /y"

    lopas = {
        name: lopa | {key: per_year(lopa[key]) for key in KINDS["frequency"].split()}
        for name, lopa in plant.get("lopas", {}).items()
    }
    path.write_text(json.dumps(plant | {"lopas": lopas}, indent=1))
    return path


def own_keys(keys):
    nested = ("subsystems", "target_from", "device", "each", "channels", "layers", "modifiers")
    return {key: value for key, value in keys.items() if key not in nested}


def long_rows(plant, layout, terse):
    """A row per subsystem or device. A terse author leaves out all that may be left out."""
    defined = set()
    for name, sif in plant["sifs"].items():
        of_sif = {"sif": name} | own_keys(sif)
        for title, subsystem in sif["subsystems"].items():
            of_subsystem = {"subsystem": title} | own_keys(subsystem)
            channels = subsystem.get("channels", [subsystem.get("each", [subsystem.get("device")])])
            for label, parts in zip("AB", channels, strict=False):
                for part in parts:
                    keys = plant["devices"].get(part, {})
                    if layout == "library" or (layout == "devices" and terse and part in defined):
                        keys = {}
                    keys = keys | {"partial_test_interval": subsystem.get("partial_test_interval")}
                    defined.add(part)
                    device = None if layout == "subsystems" else part
                    channel = label if "channels" in subsystem else None
                    yield of_sif | of_subsystem | {"channel": channel, "device": device} | keys
                    if terse:
                        of_sif, of_subsystem = {}, {}


def wide_rows(plant):
    """A row per SIF, in which the key of a subsystem's column is "GROUP KEY"."""
    groups = [group for sif in plant["sifs"].values() for group in sif["subsystems"]]
    for name, sif in plant["sifs"].items():
        row = {"sif": name} | own_keys(sif) | {f"{group} vote": "-" for group in groups}
        for group, subsystem in sif["subsystems"].items():
            keys = own_keys(subsystem) | plant["devices"].get(subsystem.get("device"), {})
            row |= {f"{group} {key}": value for key, value in keys.items()}
        yield row


def lopa_rows(plant):
    for name, sif in plant["sifs"].items():
        for scenario in sif["target_from"]:
            lopa = plant["lopas"][scenario]
            names = {"scenario": scenario, "sif": name}
            yield names | own_keys(lopa) | lopa["layers"] | lopa["modifiers"]


@dataclass
class Column:
    key: str  # empty if the column is no input
    heading: str
    cells: list
    above: str = ""
    under: str = ""
    number_format: str = "General"


@dataclass
class Sheet:
    name: str
    columns: list
    headed: bool = True


class Author:
    """Someone with a language and habits, who writes a plant down in one layout."""

    def __init__(self, rng, plant, layout):
        self.rng, self.plant, self.layout = rng, plant, layout
        self.xlsx = layout == "library" or "lopas" in plant or rng.random() < 0.55
        self.language = rng.randrange(3)
        self.comma = self.language > 0 and rng.random() < 0.7
        self.powers = rng.random() < 0.3

    def pick(self, spellings):
        return self.rng.choice(spellings.split("|")[self.language].split(",")).strip()

    def word(self, key):
        return self.pick(WORDS[key])

    def text(self, number):
        text = f"{number:.12g}"
        if self.powers and "e" in text:
            mantissa, power = text.split("e")
            text = f"{mantissa}×10" + str(int(power)).translate(RAISED)
        if self.comma:  # 1,125 is refused as ambiguous, and 1,1250 is not
            text = re.sub(r"^([1-9]\d{0,2}\.\d{3})$", r"\g<1>0", text).replace(".", ",")
        return text

    def cell(self, value, size, unit, formatted):
        """The unit is written out, unless the cell is a number whose format shows it."""
        if value is None or isinstance(value, str):
            return value
        if isinstance(value, list):
            to = self.word("to")
            to = to if len(to) == 1 and self.rng.random() < 0.5 and to != "à" else f" {to} "
            return f"{to.join(self.text(end / size) for end in value)} {unit}".strip()
        if self.xlsx and (formatted or not unit):
            return float(f"{value / size:.12g}")
        return f"{self.text(value / size)} {unit}".strip()

    def unit(self, kind):
        size = self.rng.choice(list(UNITS[kind]))
        return size, self.pick(UNITS[kind][size])

    def columns(self, key, values, heading, above, unit_above, places):
        """One column, or two for the ends of its ranges, with the unit in one of its places."""
        size, unit = unit_above or (self.unit(KIND[key]) if key in KIND else (1, ""))
        place = "above" if unit_above else self.rng.choice(places)
        if place in ("cell", "format") and re.match(r"1E|x?10", unit):
            place = "heading"  # nobody writes "250 1E-9/h"
        if key == "vote":
            oo = self.word("oo")
            values = [v and v.replace("oo", f" {oo} " if len(oo) > 2 else oo) for v in values]
        if key == "target" and self.rng.random() < 0.5:
            values = [value and f"SIL {value}" for value in values]
        if key in ("control", "relief") and self.rng.random() < 0.3:
            heading, values = f"{heading} RRF", [value and 1 / value for value in values]
        ends = {heading: values}
        if any(isinstance(value, list) for value in values) and self.rng.random() < 0.5:
            pairs = [value if isinstance(value, list) else [value, value] for value in values]
            lows, highs = zip(*pairs, strict=True)
            ends = {f"{heading} {self.word('low')}": lows, f"{heading} {self.word('high')}": highs}
        brackets = self.rng.choice([" [{}]", " ({})", " / {}"][: 3 if unit.isalpha() else 2])
        for title, cells in ends.items():
            in_cell = unit if place in ("cell", "format") else ""
            cells = [self.cell(value, size, in_cell, place == "format") for value in cells]
            column = Column(key, title, cells, above, unit if place == "under" else "")
            if unit and place == "heading":
                column.heading += brackets.format(unit)
            elif unit == "%" and place == "format":
                column.cells = [c / 100 if isinstance(c, float) else c for c in cells]
                column.number_format = "0.0%"
            elif unit and place == "format":
                column.number_format = f'0.0# "{unit}"'
            yield column

    def harmless(self, count):
        rng = self.rng
        makers = {
            "revision": lambda: rng.randint(0, 4),
            "area": lambda: rng.choice([20, 110, 300, 4200]),
            "drawing": lambda: rng.choice([f"PID-{rng.randint(100, 999)}-02", 40000 + count]),
            "comment": lambda: rng.choice([None, "See MOC 2291", "Checked, OK", "SIL 2 in 2009"]),
        }
        for key in rng.sample(list(makers), rng.randint(0, 3)):
            yield Column("", self.word(key), [makers[key]() for _ in range(count)])

    def sheet(self, name, rows):
        rng, rows = self.rng, list(rows)
        keys = list({key: 0 for row in rows for key in row if row[key] is not None})
        titles = {title: self.word(title) for title in (*DEVICES, "rate", "period", "share")}
        places = ["cell", "heading", *["format"] * self.xlsx, *["under"] * rng.choice([0, 0, 3])]
        kind = rng.choice(["rate", "period", "share"])
        shared = self.unit(kind)
        merged = self.xlsx and shared[1] and sum(KIND.get(key) == kind for key in keys) > 1
        merged = merged and self.layout != "groups" and rng.random() < 0.5
        columns = list(self.harmless(len(rows)))
        for full_key in keys:
            group, _, key = full_key.rpartition(" ")
            heading = "PFD" if group and key == "certified_pfd" else self.word(key)
            above, unit = titles.get(group, ""), None
            if group and self.layout == "prefixes":
                heading, above = f"{above} {heading}", ""
            elif merged and KIND.get(full_key) == kind:
                above, unit = f"{titles[kind]} [{shared[1]}]", shared
            values = [row.get(full_key) for row in rows]
            columns += self.columns(key, values, heading, above, unit, places)
        rng.shuffle(columns)
        # What shares a heading stays together. A CSV file cannot show where that heading ends.
        last = {column.above or id(column): n for n, column in enumerate(columns)}
        columns.sort(key=lambda c: last[c.above or id(c)] if c.above or self.xlsx else -1)
        return Sheet(name, columns)

    def book(self):
        rng, plant = self.rng, self.plant
        wide = self.layout in ("prefixes", "groups")
        rows = list(wide_rows(plant) if wide else long_rows(plant, self.layout, rng.random() < 0.5))
        runs = [[self.sheet("SIFs", rows)]]
        if self.xlsx and rng.random() < 0.35:
            headed = rng.random() < 0.5
            starts = [n for n, row in enumerate(rows) if "sif" in row or "vote" in row]
            cut = rng.choice([n for n in starts[1:] if "sif" in rows[n] or not headed])
            columns = runs[0][0].columns
            runs[0] = [
                Sheet("SIFs", [replace(c, cells=c.cells[:cut]) for c in columns]),
                Sheet("SIFs (2)", [replace(c, cells=c.cells[cut:]) for c in columns], headed),
            ]
        if self.layout == "library":
            devices = ({"device": name} | keys for name, keys in plant["devices"].items())
            runs.append([self.sheet("Data", devices)])
        if "lopas" in plant:
            runs.append([self.sheet("Hazards", lopa_rows(plant))])
        if self.xlsx and rng.random() < 0.4:
            notes = ["Issued for review", "Rates are from the vendors", "Rev 3, 12 March"]
            runs.append([Sheet("Notes", [Column("", "No", [1, 2, 3]), Column("", "Note", notes)])])
        rng.shuffle(runs)
        return [sheet for run in runs for sheet in run]

    def save(self, book, stem):
        """A book of one sheet may be a CSV file."""
        if self.xlsx or len(book) > 1:
            return save_xlsx(book, stem.with_suffix(".xlsx"))
        with (path := stem.with_suffix(".csv")).open("w", newline="", encoding="utf-8") as file:
            delimiter = self.rng.choice(";\t" if self.comma else ",;\t")
            csv.writer(file, delimiter=delimiter).writerows(grid(book[0]))
        return path


def spans(sheet):
    """Each heading above the header, with its first and last column."""
    for above, run in groupby(enumerate(sheet.columns), lambda pair: pair[1].above):
        numbers = [n for n, _ in run]
        if above and sheet.headed:
            yield above, numbers[0], numbers[-1]


def grid(sheet):
    starts = {first: above for above, first, _ in spans(sheet)}
    header = [
        [starts.get(n) for n in range(len(sheet.columns))],
        [column.heading or None for column in sheet.columns],
        [column.under or None for column in sheet.columns],
    ]
    body = zip(*(column.cells for column in sheet.columns), strict=True)
    return [row for row in header if sheet.headed and any(row)] + list(body)


def save_xlsx(book, path):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for sheet in book:
        page = workbook.create_sheet(sheet.name)
        for row in grid(sheet):
            page.append(row)
        for column, cells in zip(sheet.columns, page.columns, strict=False):
            for cell in cells:
                if isinstance(cell.value, float):
                    cell.number_format = column.number_format
        for _, first, last in spans(sheet):
            page.merge_cells(start_row=1, end_row=1, start_column=first + 1, end_column=last + 1)
    workbook.save(path)
    return path
