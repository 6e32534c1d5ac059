"""Tells a webhook, if one is set, when a study's trouble begins and when it ends."""

import fcntl
import html
import json
import os
from collections.abc import Iterable
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.request import HTTPRedirectHandler, Request, build_opener

from sojourn.findings import Finding
from sojourn.input_folders import shown_name
from sojourn.refresh.standing import failing_sources, shown_rows, staleness
from sojourn.store import latest
from sojourn.store.disk import write_json
from sojourn.store.layout import Store
from sojourn.tables.outlook import OUTLOOK
from sojourn.tables.record import FINDINGS

WEBHOOK_VARIABLE = "SOJOURN_WEBHOOK_URL"
TIMEOUT_SECONDS = 5
_FORMAT = 1
_JOINING_STAGES = ("sojourns", "failures")  # whose errors say why a file is held back

# By event, the message for each file or source in trouble; the key is empty for the study as a whole.
Troubles = dict[str, dict[str, str]]


def run_troubles(failure: str | None) -> Troubles:
    return {"run_failed": {} if failure is None else {"": failure}}


def source_troubles(notices: Iterable[Finding]) -> Troubles:
    return {"source_down": failing_sources(notices)}


def announce(store: Store, observed: Troubles) -> Finding | None:
    """Send what has changed, among these events and in the shown results. An event left out stays as it was.

    What cannot be sent is tried again at the next call, and the finding says why.
    """
    url = os.getenv(WEBHOOK_VARIABLE)
    if not url:
        return None
    store.results.mkdir(exist_ok=True)
    with store.alerts.with_suffix(".lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # so that the sensor and the command line do not both send it
        told = _told(store)
        for event, now in (observed | _result_troubles(store)).items():
            before = told.setdefault(event, {})
            for subject in sorted(now.keys() ^ before.keys()):
                message = now.get(subject) or before[subject]
                if cause := _post(url, store.name, event, subject, subject in now, message):
                    remedy = f"It will be tried again. Check {WEBHOOK_VARIABLE}."
                    return Finding("warning", "webhook_failed", f"The webhook {cause}. {remedy}")
                if subject in now:
                    before[subject] = message
                else:
                    del before[subject]
                write_json(store.alerts, {"format": _FORMAT, "told": told})
    return None


def last_told(store: Store) -> float:
    """The Unix time at which the webhook last heard of this study, or 0."""
    return store.alerts.stat().st_mtime if store.alerts.exists() else 0.0


def _told(store: Store) -> Troubles:
    try:
        return json.loads(store.alerts.read_bytes())["told"]
    except (FileNotFoundError, ValueError):
        return {}


def _result_troubles(store: Store) -> Troubles:
    if latest.shown(store) is None:
        return {}
    rows = shown_rows(store, FINDINGS)
    held = [row for row in rows if row["severity"] == "error" and row["stage"] in _JOINING_STAGES]
    return {
        "file_held": {_file_of(row): row["message"] for row in reversed(held)},  # each file's first
        "risk_past_limit": _whole_study(
            row["message"] for row in rows if row["code"] == "risk_time_too_short"
        ),
        "outlook_past_limit": _by_unit(
            store, [row["message"] for row in rows if row["code"] == "outlook_past_limit"]
        ),
        "stale": _whole_study(finding.message for finding in staleness(store)),
    }


def _by_unit(store: Store, messages: list[str]) -> dict[str, str]:
    """There is one for each unit that is over the limit, in the table's order."""
    rows = shown_rows(store, OUTLOOK) if messages else []  # an older version has no such table
    return dict(zip({row["unit"] or "": None for row in rows if row["over_limit"]}, messages, strict=True))


def _file_of(finding: dict) -> str:
    return shown_name(finding.get("folder"), finding["file"] or "")  # an older version has no `folder`


def _whole_study(messages: Iterable[str]) -> dict[str, str]:
    text = " ".join(messages)
    return {"": text} if text else {}


class _NoRedirects(HTTPRedirectHandler):
    """A redirected POST would go on as a GET, without its message."""

    def redirect_request(self, *arguments: object) -> None:
        return None


def _post(url: str, study: str, event: str, subject: str, began: bool, message: str) -> str | None:
    """What went wrong, if anything did. It never holds the URL, which is often a secret."""
    if not url.startswith(("http://", "https://")):
        return "is not an http or https address"
    where = f"{study}, {subject}" if subject else study
    text = f"{where}: {message}" if began else f"{where}: this has ended: {message}"
    status = "began" if began else "ended"
    body = {"study": study, "event": event, "subject": subject, "status": status, "message": message}
    data = json.dumps(body | {"text": html.escape(text, quote=False)}).encode()
    try:
        request = Request(url, data, {"Content-Type": "application/json"})
        build_opener(_NoRedirects).open(request, timeout=TIMEOUT_SECONDS).close()
    except HTTPError as error:
        return f"answered {error.code}"
    except (OSError, ValueError, HTTPException):
        return "could not be reached"
    return None
