import io
from datetime import UTC, datetime
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from rich.console import Console

from exchange.schedule import to_time
from gateway.monitor import Entry
from venuesim.certify.reports import print_case, print_summary, write_html, write_junit
from venuesim.certify.results import MAX_ENTRY_CHARACTERS, MAX_STEP_ENTRIES, CaseResult, Run, Status, Step
from venuesim.diagnostics.errors import VenueError

STARTED = datetime(2026, 3, 2, 9, 5, 7, 250_000, tzinfo=UTC)
MARKUP = '<script>x</script>"><img src=x>[red]a[/blue]]]>&amp;'
HOSTILE = MARKUP + "\x1b[2J\x00\x9b\r\n\u202e\ud800"
ESCAPED = MARKUP + r"\x1b[2J\x00\x9b\r\n\u202e\ud800"


def entry(text, kind="in", who="BROKER1", detail=""):
    return Entry(1, to_time(STARTED), 0, who, kind, text.replace("|", "\x01"), detail)


def run_of(*statuses):
    cases = [CaseResult(status.value, "A case", status=status) for status in statuses]
    return Run("session", "BROKER1", STARTED, "1.2.3", [], cases)


def failed_run(*entries, text="Log on"):
    case = CaseResult(text, text, text, Status.FAILED, text, STARTED, 1.5, [Step(text, list(entries))])
    return Run(text, text, STARTED, "1.2.3", [text], [case])


class Page(HTMLParser):
    def __init__(self, run, folder):
        super().__init__()
        self.tags, self.text = set(), ""
        write_html(run, folder / "new/report.html")
        self.feed((folder / "new/report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        assert all(value.startswith("#") for name, value in attributes if name in ("href", "src"))

    def handle_data(self, data):
        self.text += data


def on_the_page(run, folder):
    return Page(run, folder).text


def junit_of(run, folder):
    write_junit(run, folder / "junit.xml")
    return ElementTree.parse(folder / "junit.xml").getroot()


def in_junit(run, folder):
    return " ".join(
        " ".join([each.text or "", *each.attrib.values()]) for each in junit_of(run, folder).iter()
    )


def on_the_terminal(run, folder):
    console = Console(file=io.StringIO(), width=2_000, force_terminal=False)
    for case in run.cases:
        print_case(case, console)
    print_summary(run, console)
    return console.file.getvalue()


every_report = pytest.mark.parametrize("report", [on_the_page, in_junit, on_the_terminal])


@every_report
def test_a_report_has_the_version_and_the_messages_by_tag_name(report, tmp_path):
    text = report(failed_run(entry("35=D|34=2|11=A1|54=1|77777=x|")), tmp_path)
    for wanted in ("venuesim 1.2.3", "09:05:07.250", "NewOrderSingle(D)", "ClOrdID(11)=A1", "77777=x"):
        assert wanted in text


@every_report
def test_members_text_stays_text(report, tmp_path):
    message = entry(f"35={HOSTILE}|58={HOSTILE}|{HOSTILE}|", who=HOSTILE)
    text = report(failed_run(message, entry(HOSTILE, "warning", HOSTILE, HOSTILE), text=HOSTILE), tmp_path)
    assert f"Text(58)={ESCAPED}" in text
    assert text.count(MARKUP) == text.count(ESCAPED)
    assert text.replace("\n", "").isprintable()


def test_members_text_adds_no_element_to_the_page(tmp_path):
    hostile = Page(failed_run(entry(f"35=D|58={HOSTILE}|", who=HOSTILE), text=HOSTILE), tmp_path)
    assert hostile.tags == Page(failed_run(entry("35=D|58=x|")), tmp_path).tags
    assert not hostile.tags & {"script", "link", "img"}


@every_report
@pytest.mark.parametrize(
    "secret",
    [
        entry("35=A|554=sesame|"),
        entry("35=A|0554=sesame|"),
        entry("35=A|95=11|96=open|sesame|"),
        entry("35=A|108=30,554=sesame|"),
        entry("logon refused", "warning", detail="cannot read '554=open sesame'"),
    ],
)
def test_passwords_never_show(report, secret, tmp_path):
    text = report(failed_run(secret), tmp_path)
    assert "***" in text and "sesame" not in text


def test_a_case_that_did_not_run_is_an_error_in_junit(tmp_path):
    cases = junit_of(run_of(*Status), tmp_path).iter("testcase")
    assert {case.get("name"): case[0].tag for case in cases} == {
        "not_run": "error",
        "running": "error",
        "passed": "system-out",
        "failed": "failure",
        "not_applicable": "skipped",
    }


@pytest.mark.parametrize("report", [on_the_page, on_the_terminal])
@pytest.mark.parametrize(
    ("statuses", "is_certified"),
    [
        ([Status.PASSED], True),
        ([Status.PASSED, Status.NOT_APPLICABLE], True),
        ([], False),
        ([Status.NOT_APPLICABLE], False),
        ([Status.PASSED, Status.NOT_RUN], False),
        ([Status.PASSED, Status.RUNNING], False),
        ([Status.PASSED, Status.FAILED], False),
    ],
)
def test_the_verdict(report, statuses, is_certified, tmp_path):
    text = report(run_of(*statuses), tmp_path)
    assert ("Certified" in text, "Not certified" in text) == (is_certified, not is_certified)


@pytest.mark.parametrize("write", [write_html, write_junit])
def test_a_file_that_cannot_be_written_is_named(write, tmp_path):
    with pytest.raises(VenueError, match=f"{tmp_path.name}: cannot be written"):
        write(run_of(), tmp_path)


def test_a_full_step_keeps_its_start_and_its_end():
    step = Step("Flood")
    for number in range(MAX_STEP_ENTRIES + 7):
        step.add(entry(f"{number:<{2 * MAX_ENTRY_CHARACTERS}}"))
    assert (len(step.entries), step.omitted) == (MAX_STEP_ENTRIES, 7)
    assert [step.entries[at].text.split()[0] for at in (0, -1)] == ["0", str(MAX_STEP_ENTRIES + 6)]
    assert len(step.entries[0].text) == MAX_ENTRY_CHARACTERS + len("...")
