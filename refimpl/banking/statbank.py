"""Fetches a table from Statistics Denmark's StatBank, and keeps each reply so that a bank can be rebuilt offline."""

import datetime
import hashlib
import json
import os
import re
import ssl
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import requests
import truststore
from requests.adapters import HTTPAdapter

from refimpl.banking.recipe import Entry
from refimpl.banking.table_info import TableInfo, parse_table_info, selection
from refimpl.base.errors import InputError
from refimpl.base.findings import remark, warning
from refimpl.base.notes import Note
from refimpl.base.text import short
from refimpl.data.bank import Bank
from refimpl.formats.banks.jsonstat import read_jsonstat
from refimpl.formats.files import make_folder, write_file
from refimpl.formats.options import ReadOptions
from refimpl.formats.reading import MEGABYTE, decode, read_bytes


class _SystemTrust(HTTPAdapter):
    """To the system's certificates, requests adds those of REQUESTS_CA_BUNDLE, or else certifi's."""

    def build_connection_pool_key_attributes(self, *arguments: Any, **keywords: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **keywords)
        return host, {**pool, "ssl_context": truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)}


def session() -> requests.Session:
    opened = requests.Session()
    opened.mount("https://", _SystemTrust())
    return opened


def fault(error: BaseException | None) -> str:
    """Such as "self-signed certificate". The libraries wrap it in errors of their own."""
    while error and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    return getattr(error, "verify_message", None) or getattr(error, "reason", None) or "SSLError"


ADDRESS = "https://api.statbank.dk/v1"
ADDRESS_VARIABLE = "ADAMREF_STATBANK_URL"
TABLE_ID = re.compile(r"\w{1,40}")
CACHE_FORMAT = 1
TIMEOUT = 30.0  # seconds without a sign of life
LONGEST_WAIT = 300.0  # seconds for one whole reply
PAUSES = (1.0, 4.0)  # seconds before the second and the third try
MAX_REPLY = 64 * MEGABYTE  # a million cells take about ten
BUSY = (408, 429, 500, 502, 503, 504)
TRUST_IT = (
    "If your office inspects secure connections, have its root certificate put in the system's store, or name a PEM "
    "file that holds it in the environment variable REQUESTS_CA_BUNDLE."
)
Parsed = TypeVar("Parsed")


class UnavailableError(InputError):
    """StatBank gave no usable reply, but might later."""


class StatBank:
    """Nothing is sent before `fetch` is called. What a user should know is added to `notes`."""

    def __init__(self, cache: Path, notes: list[Note], offline: bool) -> None:
        self.cache, self.notes, self.offline = cache, notes, offline
        self.failure: UnavailableError | None = None  # after one, the other tables do not wait too
        self.replies: dict[Path, tuple[Any, str]] = {}

    def fetch(self, entry: Entry) -> dict[int, Bank]:
        table = entry.table.upper()
        if not TABLE_ID.fullmatch(table):
            raise InputError(f"'{short(entry.table)}' is no id of a StatBank table, such as EJ56.")
        asked = {"table": table, "lang": entry.language}
        info: TableInfo = self._ask("tableinfo", asked | {"format": "JSON"}, parse_table_info)[0]
        if not info.is_active:
            text = f"StatBank has closed {table}, so it is no longer updated. Look for the table that replaces it."
            self.notes.append(warning("closed-table", text))
        variables, summed = selection(info, entry)
        if summed:
            text = f"{entry.name}: {table} gives the total over {', '.join(summed)}, since none is chosen."
            self.notes.append(remark("table-total", text))
        request = asked | {"format": "JSONSTAT", "variables": variables}
        read = partial(read_jsonstat, source=f"StatBank {table}", options=ReadOptions())
        banks, day = self._ask("data", request, read)
        return {key: replace(bank, source=f"{bank.source}, fetched {day}") for key, bank in banks.items()}

    def _ask(self, endpoint: str, request: dict[str, Any], parse: Callable[[str], Parsed]) -> tuple[Parsed, str]:
        """The reply, and the day on which it was fetched."""
        digest = hashlib.sha256(json.dumps([endpoint, request], sort_keys=True).encode()).hexdigest()
        path = self.cache / f"{request['table']}-{endpoint}-{digest[:16]}.json"
        if path not in self.replies:
            self.replies[path] = self._fresh(endpoint, request, parse, path) or self._kept(request, parse, path)
        return self.replies[path]

    def _fresh(
        self, endpoint: str, request: dict[str, Any], parse: Callable[[str], Parsed], path: Path
    ) -> tuple[Parsed, str] | None:
        if self.offline or self.failure:
            return None
        try:
            text = _post(endpoint, request)
        except UnavailableError as error:
            self.failure = error
            return None
        parsed, today = parse(text), datetime.date.today().isoformat()  # a reply that cannot be read is not kept
        make_folder(self.cache)
        kept = {"format": CACHE_FORMAT, "fetched": today, "request": request, "reply": text}
        write_file(path, json.dumps(kept, ensure_ascii=False), is_update=True)
        return parsed, today

    def _kept(self, request: dict[str, Any], parse: Callable[[str], Parsed], path: Path) -> tuple[Parsed, str]:
        why = self.failure.cause if self.failure else "StatBank is not asked, since the build is offline."
        if not path.exists():
            raise InputError(f"{why} There is no copy of this part of {request['table']} in {self.cache}.")
        try:
            kept = json.loads(read_bytes(path))
            if kept["format"] != CACHE_FORMAT:
                raise ValueError("it is of another format")
            parsed, day = parse(kept["reply"]), short(kept["fetched"])
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            raise InputError(f"{why} Its copy {path} cannot be read ({short(error)}).") from error
        if self.failure:
            text = f"{why} The copy of {request['table']} from {day} is used instead."
            self.notes.append(warning("old-copy", text))
        return parsed, day


def _post(endpoint: str, request: dict[str, Any]) -> str:
    address = (os.environ.get(ADDRESS_VARIABLE) or ADDRESS).rstrip("/")
    for pause in PAUSES:
        try:
            return _post_once(f"{address}/{endpoint}", request)
        except UnavailableError:
            time.sleep(pause)
    try:
        return _post_once(f"{address}/{endpoint}", request)
    except UnavailableError as error:
        raise error.within(f"StatBank at {address} failed {len(PAUSES) + 1} times: ") from None


def _post_once(url: str, request: dict[str, Any]) -> str:
    import requests
    import urllib3

    from refimpl.banking import statbank as connection

    deadline = time.monotonic() + LONGEST_WAIT
    content = bytearray()
    try:
        with (
            connection.session() as session,
            session.post(url, json=request, timeout=TIMEOUT, stream=True, allow_redirects=False) as reply,
        ):
            while piece := reply.raw.read1(MEGABYTE, decode_content=True):
                content += piece
                if len(content) > MAX_REPLY:
                    raise InputError(f"StatBank's reply is larger than the limit of {MAX_REPLY // MEGABYTE} MB.")
                if time.monotonic() > deadline:
                    raise UnavailableError("its reply came too slowly.")
    except (requests.Timeout, urllib3.exceptions.TimeoutError) as error:
        raise UnavailableError(f"it did not answer within {TIMEOUT:g} seconds.") from error
    except requests.exceptions.SSLError as error:
        raise UnavailableError(f"no secure connection could be made ({connection.fault(error)}). {TRUST_IT}") from error
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise UnavailableError(f"the connection could not be made, or broke ({type(error).__name__}).") from error
    except OSError as error:  # as requests says that the bundle is absent
        raise InputError(f"{error}. See to the environment variable REQUESTS_CA_BUNDLE.") from error
    return _accepted(reply.status_code, decode(bytes(content)), request["table"])


def _accepted(status: int, text: str, table: str) -> str:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        document = None
    if status in BUSY:
        raise UnavailableError(f"it answered with status {status}.")
    if status != 200:
        message = document.get("message") if isinstance(document, dict) else None
        reason = " ".join(str(message or "it gave no reason").split())[:300].rstrip(".")
        raise InputError(f"StatBank refused the request for {table}, with status {status}: {reason}.")
    if document is None:  # such as a network's own page for signing in
        raise UnavailableError(f"its reply is not JSON, but '{short(text)}'.")
    return text
