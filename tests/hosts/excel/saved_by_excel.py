"""A simulation of how Excel saves calls to an add-in: behind a link to the add-in's file."""

import io
import re
import zipfile

from octocalc.hosts.parts import zipped

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
LINKS = {
    "path": (
        f"{RELATION}/externalLinkPath",
        r"file:///C:\Users\other\AppData\Roaming\Microsoft\AddIns\octocalc.xlam",
    ),
    "startup": (
        "http://schemas.microsoft.com/office/2006/relationships/xlExternalLinkPath/xlStartup",
        "octocalc.xlam",
    ),
}


def linked(data, kind):
    """`kind` is a key of LINKS, or "unloaded" for a save with the add-in absent."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    called = set()
    for name in [name for name in parts if name.startswith("xl/worksheets/sheet")]:
        called |= set(re.findall(rb"OCTO_\w+(?=\()", parts[name]))
        parts[name] = re.sub(rb"(?=OCTO_\w+\()", b"[1]!" if kind in LINKS else b"_xludf.", parts[name])
    if kind not in LINKS:
        return zipped(parts)

    def insert(part, before, text):
        assert before.encode() in parts[part]
        parts[part] = parts[part].replace(before.encode(), (text + before).encode(), 1)

    part = "externalLinks/externalLink1.xml"
    content = "application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"
    insert("[Content_Types].xml", "</Types>", f'<Override PartName="/xl/{part}" ContentType="{content}"/>')
    insert(
        "xl/_rels/workbook.xml.rels",
        "</Relationships>",
        f'<Relationship Id="rId900" Type="{RELATION}/externalLink" Target="{part}"/>',
    )
    after = "<definedNames>" if b"<definedNames>" in parts["xl/workbook.xml"] else "<calcPr"
    insert(
        "xl/workbook.xml",
        after,
        '<externalReferences><externalReference r:id="rId900"/></externalReferences>',
    )
    names = "".join(f'<definedName name="{name.decode()}"/>' for name in sorted(called))
    parts[f"xl/{part}"] = (
        f'<externalLink xmlns="{MAIN}"><externalBook xmlns:r="{RELATION}" r:id="rId1"><sheetNames>'
        f'<sheetName val="Sheet1"/></sheetNames><definedNames>{names}</definedNames>'
        '<sheetDataSet><sheetData sheetId="0"/></sheetDataSet></externalBook></externalLink>'
    )
    parts["xl/externalLinks/_rels/externalLink1.xml.rels"] = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        '<Relationship Id="rId1" Type="{}" Target="{}" TargetMode="External"/></Relationships>'.format(
            *LINKS[kind]
        )
    )
    return zipped(parts)
