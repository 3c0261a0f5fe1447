"""A run's results, for the terminal, for CI and for a browser."""

from venuesim.certify.reports.junit import write_junit
from venuesim.certify.reports.page import write_html
from venuesim.certify.reports.terminal import print_case, print_summary

__all__ = ["print_case", "print_summary", "write_html", "write_junit"]
