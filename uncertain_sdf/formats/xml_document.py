"""XML from users: any encoding, and nothing fetched from outside the file."""

from __future__ import annotations

import re

from lxml import etree

from uncertain_sdf.formats.files import Source

Element = etree._Element

MOST_ELEMENTS = 10_000_000
MOST_DEPTH = 256
MOST_EXPANDED_BYTES, MOST_AMPLIFICATION = 1_000_000, 5
"""Entities may expand to the first of these, or to the second times the text that was read."""

_LIMITS_OF_LIBXML2 = {
    "Excessive depth": f"nested more than {MOST_DEPTH} levels deep; give the inner parts names",
    "amplification": (
        f"entities expand to more than {MOST_EXPANDED_BYTES:,} bytes, and to more than "
        f"{MOST_AMPLIFICATION} times the text around them"
    ),
}
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""")
_PADDED = re.compile(r"""=\s*(["'])(\s|[^"'<]*\s\1)""")
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")


def read_xml(source: Source) -> Element:
    """The root element, with no comments, no namespaces, and no padding in its attributes."""
    declared = _DECLARED_ENCODING.match(source.content[:200])
    text = source.text(declared[1].decode() if declared else None)
    if declaration := _DECLARATION.match(text):  # editors change the encoding, but not this line
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    if text.count("<") - text.count("</") > MOST_ELEMENTS:
        raise source.error(f"an XML file is limited to {MOST_ELEMENTS:,} elements")
    root = _parse(source, text, entities=False)
    dtd = root.getroottree().docinfo.internalDTD
    entities = [] if dtd is None else list(dtd.iterentities())
    for entity in entities:
        if entity.system_url is not None:
            line = text.count("\n", 0, text.find("<!ENTITY")) + 1
            raise source.error(f"the external entity '{entity.name}' is not supported", line)
    if entities:
        root = _parse(source, text, entities=True)
    for unknown in root.iter(etree.Entity):
        raise source.error(f"the entity {unknown.text} is not defined", unknown.sourceline)
    if "xmlns" in text:
        for element in root.iter():
            element.tag = etree.QName(element).localname
    for element in root.iter() if _PADDED.search(text) else ():
        for name, value in element.items():
            element.set(name, value.strip())
    return root


def _parse(source: Source, text: str, *, entities: bool) -> Element:
    parser = etree.XMLParser(
        resolve_entities="internal" if entities else False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        return etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        for sign, limit in _LIMITS_OF_LIBXML2.items():
            if sign in error.msg:
                raise source.error(limit, error.lineno) from None
        cause = re.sub(r", line \d+, column \d+$", "", error.msg)
        raise source.error(f"this is not valid XML: {cause}", error.lineno) from None
