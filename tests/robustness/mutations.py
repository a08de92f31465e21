"""Small random changes to valid files: to their bytes, their words and their structure."""

import copy
import csv
import io
import json
import re
import zipfile

import openpyxl
from lxml import etree
from ruamel.yaml import YAML

NUMBERS = [
    *["0", "-0.0", "1", "-1", "2", "3", "0.5", "0.999999999999999999", "1e-9", "1e9", "1e15"],
    *["1e-300", "5e-324", "1e300", "1.7e308", "-1e308", "1e999", "nan", "inf", "9" * 30],
    *["9" * 5000, "1,5", "1.2.3", "²", "٣", "100 %", "0 h", "1e-300 /y", "1e308 y", "1 s"],
    *["1e-99", "1e-30", "1e-12", "1e12", "1e30", "-1e30", "0.9999999999999999"],
]
WORDS = ["", " ", "x", "é", "true", "null", "a.b", "a=b", "a,b", "*", "$x^{$", "<&>", "'", '"']
WORDS += ["{", "[", "(", "\\", "#", "%", "=1", ".", "\x00", "\x1b", "\ufffe", "\u2028", "y" * 300]
VALUES = [
    *[None, [], {}, [[]], [None], {"x": None}, ["0", "1"], ["0", "0"], ["0", "1e308"]],
    *[["5e-324", "1e-300"], {"fuzzy": ["0", "0.5", "1"]}, {"uniform": ["0", "1"]}],
    {"normal": {"mean": "0.5", "sd": "10"}},
    {"lognormal": {"median": "1e-3", "error_factor": ["1", "1e6"]}},
    {"belief": [{"interval": ["0", "1"], "mass": "0.5"}, {"interval": "1", "mass": "0.5"}]},
    {"affine": {"centre": "0.5", "terms": {"s": "0.5"}}},
    {"observed": {"failures": "0", "demands": "1"}},
]
_NUMBER = re.compile(r"(?<![A-Za-z_])\d+(?:\.\d+)?(?:[eE][+-]?\d+)?")
_TOKEN = re.compile(r"[\w.+-]+|\S")


def in_bytes(content, rng):
    start = rng.randrange(len(content) + 1)
    end = start + rng.choice([0, 1, 1, 8, 60, len(content)])
    return content[:start] + rng.randbytes(rng.choice([0, 1, 3])) + content[end:]


def in_lines(content, rng):
    lines = content.splitlines(keepends=True) or [b""]
    line = lines.pop(rng.randrange(len(lines)))
    for _ in range(rng.randrange(3)):
        lines.insert(rng.randrange(len(lines) + 1), line)
    return b"".join(lines)


def in_numbers(content, rng):
    return _replace_one(content, _NUMBER, NUMBERS, rng)


def in_words(content, rng):
    own = _TOKEN.findall(content.decode(errors="replace")) or WORDS
    return _replace_one(content, _TOKEN, rng.choice([own, own, WORDS, NUMBERS]), rng)


def in_names(content, rng):
    """The same change wherever the word stands, so that references to it still hold."""
    name = rng.choice(re.findall(rb"[A-Za-z]\w*", content) or [b"x"])
    return rng.choice(WORDS).encode().join(re.split(rb"\b%b\b" % name, content))


def _replace_one(content, pattern, choices, rng):
    text = content.decode(errors="replace")
    start, end = rng.choice([own.span() for own in pattern.finditer(text)] or [(0, 0)])
    return (text[:start] + rng.choice(choices) + text[end:]).encode()


def in_data(content, rng):
    """A study with an entry dropped, renamed, copied or replaced, as JSON."""
    data = YAML(typ="base").load(content)
    places, pending = [], [data]
    while pending:
        holder = pending.pop()
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            places.append((holder, key))
            pending += [holder[key]] * isinstance(holder[key], dict | list)
    (holder, key), (other, other_key) = rng.choices(places, k=2)
    borrowed = copy.deepcopy(other[other_key])
    match rng.randrange(8):
        case 0:
            del holder[key]
        case 1 if isinstance(holder, dict):
            holder[rng.choice([str(other_key), *WORDS[:8]])] = holder.pop(key)
        case 2 if isinstance(holder, dict):
            holder[str(other_key)] = borrowed
        case 1 | 2:
            holder.append(holder[key])
        case 3:
            holder[key] = borrowed
        case 4:
            holder[key] = rng.choice(NUMBERS + WORDS)
        case _:
            holder[key] = rng.choice(VALUES)
    return json.dumps(data, indent=1).encode()


def in_elements(content, rng):
    root = etree.fromstring(content)
    element, other = rng.choices(list(root.iterdescendants("*")) or [root], k=2)
    match rng.randrange(6):
        case 0 if element is not root:
            element.getparent().remove(element)
        case 1:
            element.insert(rng.randrange(len(element) + 1), copy.deepcopy(other))
        case 2 if element is not root:
            element.getparent().replace(element, copy.deepcopy(other))
        case 3:
            element.tag = other.tag
        case 4:
            element.attrib.update(other.attrib)
        case _:
            element.clear()
    return etree.tostring(root)


def in_cells(content, rng):
    rows = list(csv.reader(io.StringIO(content.decode())))
    row, other = rng.choices(rows, k=2)
    column = rng.randrange(len(row))
    new = rng.choice([rng.choice(other), "", rng.choice(NUMBERS), rng.choice(WORDS)])
    for own in rng.choice([[row], [row], rows[1:]]):
        own[column] = new
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue().encode()


def in_worksheet(content, rng):
    book = openpyxl.load_workbook(io.BytesIO(content))
    cell, other = rng.choices([own for row in book.active for own in row], k=2)
    match rng.randrange(5):
        case 0:
            cell.number_format = rng.choice(["0%", "yyyy-mm-dd", "[h]:mm", "@"])
        case 1:
            book.active.merge_cells(f"{cell.coordinate}:{cell.offset(2, 1).coordinate}")
        case 2:
            cell.value = other.value
        case _:
            cell.value = rng.choice([None, True, 0, -1, 1e308, 5e-324, "=A1", "#N/A", *NUMBERS])
    book.save(packed := io.BytesIO())
    return packed.getvalue()


def in_parts(content, rng):
    """A workbook with a change to one of the XML files in it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = rng.choice([rng.choice(sorted(parts)), "xl/worksheets/sheet1.xml"])
    parts[name] = rng.choice([in_numbers, in_words, in_elements])(parts[name], rng)
    return zipped(parts)


def zipped(parts):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return packed.getvalue()


_IN_TEXT = [in_bytes, in_lines, in_numbers, in_numbers, in_words, in_names]
_BY_ENDING = {"yaml": in_data, "xml": in_elements, "xmlbif": in_elements, "csv": in_cells}


def mutated(name, content, rng):
    """One change or two. That to the structure comes first, while the file still has one."""
    ending = name.rpartition(".")[2]
    if ending == "xlsx":
        return rng.choice([in_bytes, in_parts, in_parts, in_worksheet, in_worksheet])(content, rng)
    first = _BY_ENDING[ending] if ending in _BY_ENDING and rng.random() < 0.55 else None
    content = (first or rng.choice(_IN_TEXT))(content, rng)
    return rng.choice(_IN_TEXT)(content, rng) if rng.random() < 0.15 else content
