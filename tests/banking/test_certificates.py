"""An office that inspects TLS, played on loopback by a server with a certificate that is made here."""

import datetime
import http.server
import ipaddress
import json
import shutil
import ssl
import sys
import threading
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

import adamref
from refimpl.banking import statbank
from tests.support.findings import warned

RELEASED = Path(__file__).parents[1] / "released/bank"
RECIPE = '[series.phk]\ntable = "PRICE1"\nselect = "Houses"\nannual = "mean"'


def write_certificate(path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name, day = x509.Name.from_rfc4514_string("CN=An invented office"), datetime.timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    host = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    certificate = builder.add_extension(host, critical=False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(certificate.public_bytes(pem) + private)


@pytest.fixture
def office(server, tmp_path, monkeypatch):
    """The path of its certificate."""
    write_certificate(path := tmp_path / "office.pem")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path)
    copies = (RELEASED / "statbank-cache").iterdir()
    replies = {copy.name.split("-")[1]: json.loads(copy.read_bytes())["reply"].encode() for copy in copies}
    for variable in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(variable, raising=False)
    with http.server.HTTPServer(("127.0.0.1", 0), server.RequestHandlerClass) as running:
        running.socket = context.wrap_socket(running.socket, server_side=True)
        running.requests, running.faults, running.replies = server.requests, [], replies
        monkeypatch.setenv(statbank.ADDRESS_VARIABLE, f"https://127.0.0.1:{running.server_port}/v1")
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield path
        running.shutdown()


ON_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="only there does a variable name the system's store")


@pytest.mark.parametrize("variable", ["REQUESTS_CA_BUNDLE", pytest.param("SSL_CERT_FILE", marks=ON_LINUX)])
def test_the_offices_certificate_is_trusted(office, recipe, monkeypatch, variable):
    monkeypatch.setenv(variable, str(office))
    assert adamref.bank(recipe(RECIPE)).frame.phk.tolist() == [100, 110]
    assert ssl.SSLContext.__module__ == "ssl"


def test_an_unknown_certificate_gets_a_remedy_and_no_request(office, recipe, server):
    with pytest.raises(adamref.InputError, match=r"signed certificate.* system's store.*REQUESTS_CA_BUNDLE"):
        adamref.bank(recipe(RECIPE))
    shutil.copytree(RELEASED / "statbank-cache", "statbank-cache")
    assert warned(adamref.bank("recipe.toml").notes) == {"old-copy"}
    assert not server.requests


@pytest.mark.parametrize("name", ["absent.pem", "recipe.toml"])
def test_a_bundle_that_cannot_be_read_is_named(office, recipe, monkeypatch, name):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", name)
    with pytest.raises(adamref.InputError, match="REQUESTS_CA_BUNDLE"):
        adamref.bank(recipe(RECIPE))
