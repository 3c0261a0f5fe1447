import shutil

import pytest

from venuesim.bundle import bundled
from venuesim.scenario.document import documents
from venuesim.scenario.loader import Reader, find
from venuesim.settings import SettingsError, load
from venuesim.settings.files import read_text

ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]


def saved(folder, text, encoding="utf-8"):
    path = folder / "file"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\r\n", "\r", "\r\r\n"])
def test_a_venue_file_survives_its_editor(tmp_path, encoding, line_end):
    text = bundled("warrants.toml").read_text().replace("ACME", "Société Générale")

    loaded = load(saved(tmp_path, text.replace("\n", line_end), encoding))

    assert loaded.instruments[0].name == "Société Générale CALL 50"


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_scenario_survives_its_editor(tmp_path, encoding):
    original = find(bundled("scenarios/warrants"))[0]
    expected = [(each.name, len(each.steps)) for each in Reader().read(original)]
    shutil.copy(original.with_name("venue.toml"), tmp_path)
    text = "# Créé à Paris\n" + read_text(original)

    scenarios = Reader().read(saved(tmp_path, text.replace("\n", "\r\n"), encoding))

    assert [(each.name, len(each.steps)) for each in scenarios] == expected


def test_no_break_spaces_lay_out_a_scenario_and_stay_in_its_text():
    (document,) = documents("name:\xa0A\xa0B\nsteps:\n\xa0\xa0-\xa0phase:\xa0W1 closed\n")

    assert document.json() == {"name": "A\xa0B", "steps": [{"phase": "W1 closed"}]}


def test_a_line_added_in_windows_1252_leaves_the_others_as_they_are(tmp_path):
    (tmp_path / "file").write_bytes("Société\n".encode() + "AÇÃO € Müller\n".encode("cp1252"))

    assert read_text(tmp_path / "file") == "Société\nAÇÃO € Müller\n"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Газпром", "cp1251"),
        ("中国石油", "gbk"),
        ("Société", "mac_roman"),
        ("Société", "cp850"),
        ("Spółka", "cp1250"),
    ],
)
def test_another_code_page_is_refused_with_its_line(tmp_path, name, encoding):
    with pytest.raises(SettingsError, match=r"line 2: is in neither .* save the file as UTF-8"):
        read_text(saved(tmp_path, f"name\n{name}\n", encoding))


@pytest.mark.parametrize(
    ("line", "name"),
    [('comp_id =\xa0"V"', "no-break space"), ("comp_id = “V”", "left double quotation mark")],
)
def test_a_character_pasted_from_a_page_is_named(tmp_path, line, name):
    with pytest.raises(SettingsError, match=f"line 2.*{name}"):
        load(saved(tmp_path, f"[venue]\n{line}\n"))
