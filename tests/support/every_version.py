"""A venue with a broker and an issuer in each version and dialect, such as B44plain and L44plain."""

from venuesim.bundle import bundled

STYLES = {
    f"{version[:3].replace('.', '')}{dialect}": (version, dialect)
    for version in ("4.2", "4.4", "5.0sp2")
    for dialect in ("full", "plain")
}
WARRANT, TURBO, SHARE, FUTURE = "FR0010000001", "FR0020000001", "FR0000000001", "WINJ26"

_SESSIONS = "".join(
    f'{{ comp_id = "{letter}{style}", firm = "{firm}", role = "{role}", '
    f'fix_version = "{version}", dialect = "{dialect}", reset_on_logon = "when_numbered_1" }},\n'
    for style, (version, dialect) in STYLES.items()
    for letter, firm, role in [("B", "BROKER1", "broker"), ("L", "ISSUER", "lp")]
)
_SESSIONS += '{ comp_id = "PRICES", role = "market_data", fix_version = "4.4" },\n'
EVERY_VERSION = bundled("testing.toml").read_text().replace("sessions = [\n", f"sessions = [\n{_SESSIONS}")
