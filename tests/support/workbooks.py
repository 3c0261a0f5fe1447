"""Workbooks that no spreadsheet would save."""

import io
import struct
import zipfile

import openpyxl


def with_cells(cells, strings=None):
    """A workbook whose one row holds this XML, and whose one shared string is `strings`."""
    plain, changed = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(plain)
    with zipfile.ZipFile(plain) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    parts["xl/worksheets/sheet1.xml"] = f"<worksheet><sheetData><row>{cells}</row></sheetData></worksheet>"
    if strings is not None:
        parts["xl/sharedStrings.xml"] = f"<sst><si><t>{strings}</t></si></sst>"
    with zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as target:
        for name, content in parts.items():
            target.writestr(name, content)
    return changed.getvalue()


def far_cell(reference):
    return with_cells(f'<c r="A1"><v>1</v></c><c {reference}><v>1</v></c>')


def repeated_string():
    """4 GB, once each cell has its own copy."""
    return with_cells('<c t="s"><v>0</v></c>' * 4_000, strings="x" * 1_000_000)


def zip_bomb(claimed=None):
    """130 MiB of zeros, in an archive that may claim another size for them."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", bytes(130 * 2**20))
    data = packed.getvalue()
    return data.replace(struct.pack("<I", 130 * 2**20), struct.pack("<I", claimed)) if claimed else data
