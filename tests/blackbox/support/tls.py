"""Certificates made on the spot, and both ends of a TLS connection."""

import ipaddress
import ssl
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from .client import Connection
from .upstream import Upstream

PEM = serialization.Encoding.PEM


def alternative_name(host):
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        return x509.DNSName(host)


@dataclass
class Identity:
    """`cert` holds the certificate and its intermediates."""

    cert: Path
    key: Path
    name: x509.Name
    private: ec.EllipticCurvePrivateKey
    is_root: bool

    @property
    def yaml(self):
        return f"{{cert: {self.cert}, key: {self.key}}}"


def issue(folder, label, by=None, hosts=("localhost", "127.0.0.1"), days=(-1, 1)):
    """Without `hosts` it is an authority, and without `by` it signs itself."""
    private = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, label)])
    start, end = (datetime.now(UTC) + timedelta(days=count) for count in days)
    draft = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(by.name if by else name)
        .public_key(private.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(start)
        .not_valid_after(end)
        .add_extension(x509.BasicConstraints(ca=not hosts, path_length=None), critical=True)
    )
    if hosts:
        names = x509.SubjectAlternativeName(map(alternative_name, hosts))
        draft = draft.add_extension(names, critical=False)
    signed = draft.sign(by.private if by else private, hashes.SHA256()).public_bytes(PEM)
    made = Identity(folder / f"{label}.pem", folder / f"{label}.key", name, private, by is None)
    made.cert.write_bytes(signed + (by.cert.read_bytes() if by and not by.is_root else b""))
    made.key.write_bytes(
        private.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return made


def trusting(authority):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(authority.cert)
    context.options &= ~ssl.OP_IGNORE_UNEXPECTED_EOF
    return context


class TlsConnection(Connection):
    """A close without close_notify raises an error when it is read."""

    def __init__(self, port, context, session=None):
        super().__init__(port)
        self.stream.close()
        self.socket = context.wrap_socket(
            self.socket, server_hostname="localhost", suppress_ragged_eofs=False, session=session
        )
        self.stream = self.socket.makefile("rb")


class TlsUpstream(Upstream):
    """`server_names` holds each handshake's SNI."""

    def __init__(self, identity, host="localhost"):
        self.server_names = []
        self._context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self._context.load_cert_chain(identity.cert, identity.key)
        self._context.set_alpn_protocols(["h2", "http/1.1"])
        self._context.sni_callback = lambda _socket, name, _context: self.server_names.append(name)
        super().__init__()
        self.url = f"https://{host}:{self.port}"

    def _serve(self, connection):
        try:
            secured = self._context.wrap_socket(connection, server_side=True)
        except OSError:
            return
        super()._serve(secured)
