"""What the person at the terminal is told."""

import json
from collections.abc import Mapping

from venuesim.certify.profile import Profile
from venuesim.certify.prompts import Prompt
from venuesim.certify.reports import print_case, print_summary
from venuesim.certify.results import CaseResult, Status
from venuesim.certify.runner import Certification
from venuesim.diagnostics.text import printable
from venuewire.fix.glossary import TITLES


class Guide:
    def __init__(self, certification: Certification) -> None:
        self._certification = certification
        self._settings = certification.setup.settings
        self._url = ""

    def welcome(self, addresses: Mapping[str, str]) -> None:
        run = self._certification.run
        self._url = f"http://{addresses['http']}/api/certification"
        rows = {
            **self._how_to_log_on(addresses),
            "Feed": f"{addresses['feed']} on {self._settings.feed.interface}",
            "Feed by TCP": addresses["feed_tcp"],
            "Console": f"http://{addresses['http']}/#certification",
            "Steps as JSON": self._url,
        }
        say(f"Certifying profile {run.profile}. Ctrl-C stops it.")
        for title, text in rows.items():
            say(f"  {title:<15}{text}")
        for note in run.notes:
            say(note)

    def show(self, prompt: Prompt) -> None:
        result = self._certification.results.get(prompt.case or "")
        if result is None or len(result.steps) == 1:
            say("")
            if result is not None:
                say(f"{result.id}: {result.title}")
        say(f"{'>' if prompt.action else ' '} {prompt.number}. {prompt.text}")
        self._offer(prompt)

    def show_result(self, result: CaseResult) -> None:
        print_case(result)

    def _offer(self, prompt: Prompt) -> None:
        """Say how to answer."""
        match prompt.action:
            case {"do": "answer", "fields": fields}:
                body = json.dumps({"step": prompt.number, "answer": dict.fromkeys(fields, "?")})
                say(f"     {self._curl('answer')} -d '{body}'")
            case {"do": "finish"}:
                say(f"     {self._curl('cases/ID/rerun')} -X POST")
                say(f"     {self._curl('finish')} -X POST")

    def close(self) -> None:
        run = self._certification.run
        for reason in dict.fromkeys(case.reason for case in run.cases if case.status is Status.NOT_RUN):
            ids = (case.id for case in run.cases if case.status is Status.NOT_RUN and case.reason == reason)
            say(f"Not run: {reason} ({', '.join(ids)})")
        for case in run.cases:
            if case.status is Status.NOT_APPLICABLE and case.started is None:  # Any other has been shown.
                say(f"Not applicable: {case.id}: {case.reason}")
        print_summary(run)

    def _how_to_log_on(self, addresses: Mapping[str, str]) -> dict[str, str]:
        run, settings = self._certification.run, self._settings
        if settings.optiq is None or not run.is_optiq:
            tls = "" if settings.fix.tls_certificate is None else " over TLS"
            password = "" if self._certification.setup.member.password is None else ", with its password"
            return {
                TITLES[run.fix_version]: f"{addresses['fix']}{tls}, TargetCompID {settings.venue.comp_id}",
                "SenderCompID": f"{run.member}, starting from MsgSeqNum 1{password}",
                "Dialect": run.dialect,
            }
        firm = self._certification.setup.member.firm
        return {
            run.protocol: f"{addresses['optiq']}, heartbeats every {settings.optiq.heartbeat_seconds:g} s",
            "Logon": f"logicalAccessID {run.logical_access_id}, lastMsgSeqNum 0, any oEPartitionID",
            "Requests": f"firmID {firm}, eMM 1. Each step gives its symbolIndex and price decimals",
            "Optiq MDG": f"{addresses['optiq_feed']}, snapshots on {addresses['optiq_snapshot']}",
        }

    def _curl(self, route: str) -> str:
        is_local = self._url.startswith(("http://127.", "http://[::1]"))
        token = "" if is_local and self._settings.http.token is None else ' -H "Authorization: Bearer $TOKEN"'
        return f"curl -s {self._url}/{route}{token}"


def print_cases(profile: Profile) -> None:
    width = max(map(len, profile.cases))
    for case in profile.cases.values():
        say(f"{case.id:<{width}}  {case.title}" + (f" (feature: {case.feature})" if case.feature else ""))


def say(line: str) -> None:
    print(printable(line), flush=True)
