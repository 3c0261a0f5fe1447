"""Addresses as the venue prints them."""


def host_and_port(address: tuple[str, int] | str) -> tuple[str, int]:
    """Raises ValueError unless text is like 127.0.0.1:9878 or [::1]:9878."""
    if not isinstance(address, str):
        return address
    host, _, port = address.rpartition(":")
    if not (host and port.isdecimal() and len(port) <= 5 and 0 < int(port) <= 0xFFFF):
        raise ValueError(f"expected HOST:PORT, with a port between 1 and 65535, not {address!r}")
    return host.strip("[]"), int(port)


def reachable(address: str) -> tuple[str, int]:
    """Where a client on this machine finds a listener, which may be on every interface."""
    host, port = host_and_port(address)
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port
