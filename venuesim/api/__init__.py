"""The control API: JSON over HTTP, for the operator and for test harnesses."""

from venuesim.api.app import create_app

__all__ = ["create_app"]
