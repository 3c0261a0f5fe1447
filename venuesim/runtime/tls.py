"""TLS on the FIX port."""

import ssl
from pathlib import Path

from venuesim.diagnostics.errors import VenueError
from venuesim.settings.sections import FixSection


def fix_context(fix: FixSection) -> ssl.SSLContext | None:
    """None if the port is plain. OpenSSL does not say which file it dislikes, so each is tried in turn."""
    certificate, key = fix.tls_certificate, fix.tls_key
    if certificate is None or key is None:
        return None
    _check_readable("tls_certificate", certificate)
    _check_readable("tls_key", key)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_verify_locations(certificate)
    except ssl.SSLError:
        raise VenueError(f"fix.tls_certificate: {certificate} holds no certificate in PEM format") from None

    is_encrypted = False

    def password() -> str:
        """Without this, OpenSSL would ask on the terminal."""
        nonlocal is_encrypted
        is_encrypted = True
        if fix.tls_key_password is None:
            raise VenueError(f"fix.tls_key_password: is required, because {key} is encrypted")
        return fix.tls_key_password.get_secret_value()

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.options |= ssl.OP_NO_RENEGOTIATION  # So that a write never has to wait for a read.
    try:
        context.load_cert_chain(certificate, key, password)
    except ssl.SSLError as error:
        match error.reason:
            case "KEY_VALUES_MISMATCH" | "KEY_TYPE_MISMATCH" | "NO_CERTIFICATE_ASSIGNED":
                problem = f"tls_key: {key} is not the key of {certificate}"
            case "EE_KEY_TOO_SMALL" | "CA_KEY_TOO_SMALL" | "CA_MD_TOO_WEAK":
                problem = f"tls_certificate: {certificate} is too weak for OpenSSL ({error.reason})"
            case _ if is_encrypted:
                problem = f"tls_key_password: does not open {key}"
            case _:
                problem = f"tls_key: {key} holds no private key in PEM format"
        raise VenueError(f"fix.{problem}") from None
    return context


def _check_readable(setting: str, path: Path) -> None:
    try:
        path.open("rb").close()
    except OSError as error:
        raise VenueError(f"fix.{setting}: cannot read {path}: {error.strerror}") from None
