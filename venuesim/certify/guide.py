"""What the person at the terminal is told."""

import json
from collections.abc import Mapping

from venuesim.certify.profile import Profile
from venuesim.certify.prompts import Prompt
from venuesim.certify.reports import print_summary
from venuesim.certify.results import Status
from venuesim.certify.runner import Certification
from venuesim.diagnostics.text import printable
from venuesim.settings import Settings
from venuewire.fix.glossary import TITLES


class Guide:
    def __init__(self, certification: Certification, settings: Settings) -> None:
        self._certification = certification
        self._settings = settings
        self._url = ""

    def welcome(self, addresses: Mapping[str, str]) -> None:
        run = self._certification.run
        self._url = f"http://{addresses['http']}/api/certification"
        rows = {
            **self._how_to_log_on(addresses),
            "Feed": f"{addresses['feed']} on {self._settings.feed.interface}",
            "Feed by TCP": addresses["feed_tcp"],
            "Steps as JSON": self._url,
        }
        _say(f"Certifying profile {run.profile}. Ctrl-C stops it.")
        for title, text in rows.items():
            _say(f"  {title:<15}{text}")

    def show(self, prompt: Prompt) -> None:
        result = self._certification.results.get(prompt.case or "")
        if result is None or len(result.steps) == 1:
            _say("")
            if result is not None:
                _say(f"{result.id}: {result.title}")
        _say(f"{'>' if prompt.action else ' '} {prompt.number}. {prompt.text}")
        match prompt.action:
            case {"do": "answer", "fields": fields}:
                body = json.dumps({"step": prompt.number, "answer": dict.fromkeys(fields, "?")})
                _say(f"     {self._curl('answer')} -d '{body}'")
            case {"do": "finish"}:
                _say(f"     {self._curl('cases/ID/rerun')} -X POST")
                _say(f"     {self._curl('finish')} -X POST")

    def close(self) -> None:
        run = self._certification.run
        for reason in dict.fromkeys(case.reason for case in run.cases if case.status is Status.NOT_RUN):
            _say(f"Not run: {reason}")
        for case in run.cases:
            if case.status is Status.NOT_APPLICABLE and case.started is None:  # Any other has been shown.
                _say(f"Not applicable: {case.id}: {case.reason}")
        print_summary(run)

    def _how_to_log_on(self, addresses: Mapping[str, str]) -> dict[str, str]:
        run, settings = self._certification.run, self._settings
        if settings.optiq is None or not run.is_optiq:
            return {
                TITLES[run.fix_version]: f"{addresses['fix']}, TargetCompID {settings.venue.comp_id}",
                "SenderCompID": f"{run.member}, starting from MsgSeqNum 1",
                "Dialect": run.dialect,
            }
        firm = next(session.firm for session in settings.sessions if session.comp_id == run.member)
        return {
            run.protocol: f"{addresses['optiq']}, heartbeats every {settings.optiq.heartbeat_seconds:g} s",
            "Logon": f"logicalAccessID {run.logical_access_id}, lastMsgSeqNum 0, any oEPartitionID",
            "Requests": f"firmID {firm}, eMM 1. Each step gives its symbolIndex and price decimals",
            "Optiq MDG": f"{addresses['optiq_feed']}, snapshots on {addresses['optiq_snapshot']}",
        }

    def _curl(self, route: str) -> str:
        is_local = self._url.startswith(("http://127.", "http://[::1]"))
        token = "" if is_local else ' -H "Authorization: Bearer $TOKEN"'
        return f"curl -s {self._url}/{route}{token}"


def print_cases(profile: Profile) -> None:
    width = max(map(len, profile.cases))
    for case in profile.cases.values():
        _say(f"{case.id:<{width}}  {case.title}" + (f" (feature: {case.feature})" if case.feature else ""))


def _say(line: str) -> None:
    print(printable(line), flush=True)
