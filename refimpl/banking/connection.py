"""HTTPS that also works in an office that inspects it, with a root certificate in the system's store."""

import ssl
from typing import Any

import requests
import truststore
from requests.adapters import HTTPAdapter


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
