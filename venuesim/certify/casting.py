"""Which of the venue file's instruments the cases use. What it lacks is supplied, or noted as lacking."""

from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from math import ceil
from typing import Final

from exchange.listing import MAX_QUANTITY
from venuesim.certify.member import bundled_venue
from venuesim.certify.subjects import Subject, centre_near, free_name
from venuesim.settings import Settings
from venuesim.settings.firms import FirmEntry
from venuesim.settings.groups import GroupEntry, OrderDrivenGroup, WarrantsGroup
from venuesim.settings.instruments import Grids, InstrumentEntry
from venuesim.settings.sessions import SessionEntry

# The most that any case asks, in ticks from the centre and in lots.
_REACH: Final = {"order_driven": 20, "warrants": 7}
_LARGEST_ORDER: Final = 10_000
_SMALLEST_QUOTE: Final = 500

_BANDS: Final = ("rejection_band", "daily_limit", "auction_band")
_SHARE: Final = "FR0000000001"
_FUTURE: Final = "WINJ26"
_WARRANTS: Final = ("FR0010000001", "FR0010000002")


class Casting:
    """Each public method fills some parts, and changes the settings as far as those need."""

    def __init__(
        self, settings: Settings, member: SessionEntry, symbols: Collection[str], notes: list[str]
    ) -> None:
        self.subjects: dict[str, Subject] = {}  # By part.
        self.lacks: dict[str, str] = {}  # Why a case that needs it does not apply.
        self.house_firm: str | None = None  # For which the venue's own issuer quotes.
        self._settings = settings
        self._member = member
        self._symbols = symbols
        self._notes = notes
        self._grids = Grids(settings.tick_tables)
        self._groups: dict[str, GroupEntry] = {group.id: group for group in settings.groups}

    def share(self) -> None:
        self._cast_share(self._share(lambda _: True, _SHARE))

    def dark_share(self) -> None:
        entry = self._share(lambda each: each.dark, _SHARE)
        if not entry.dark:
            entry.dark = True
            self._notes.append(f"Supplied: a mid-point book for {entry.symbol}.")
        if entry.lis_threshold is None:
            entry.lis_threshold = Decimal(ceil(entry.reference_price * entry.lot * _LARGEST_ORDER / 2))
            self._notes.append(
                f"Supplied: a large-in-scale threshold of {entry.lis_threshold} for {entry.symbol}."
            )
        self._cast_share(entry)

    def rlp_share(self) -> None:
        entry = self._share(lambda each: each.rlp, _FUTURE)
        group = self._groups[entry.group]
        assert isinstance(group, OrderDrivenGroup)
        if not entry.rlp:
            entry.rlp = True
            self._notes.append(f"Supplied: RLP orders in {entry.symbol}.")
        if group.cross_rule != "unified":
            self.lacks["block"] = (
                f"group {group.id} has the {group.cross_rule} cross rule, which takes no exception"
            )
        if group.rlp_cap == "block":
            self._regroup([entry], "a cap that blocks RLP orders", rlp_cap="report")
        self._let_firm_provide()
        self._cast_share(entry)

    def house_warrant(self) -> None:
        warrants = self._ranked("warrants", lambda each: each.lp != self._member.firm)
        if warrants:
            self.subjects["warrant"], self.house_firm = self._subject(warrants[0]), warrants[0].lp
        else:
            self.lacks["warrant"] = "the venue file has no warrant that the case can use"

    def own_warrants(self) -> None:
        """Two in one group, which trade with no request for execution, and one that has those."""
        firm = self._member.firm
        own = [
            each for each in self._ranked("warrants", lambda each: not self._has_rfe(each)) if each.lp == firm
        ]
        pair = sorted(
            own, key=lambda each: (not self._is_named(each), self._has_rfe(each), each.group != own[0].group)
        )[:2]
        for symbol in _WARRANTS[len(pair) :]:
            pair.append(self._supply(symbol, f"firm {firm} has fewer than two warrants to quote", pair))
        turbo = next((each for each in own if self._has_rfe(each) and each not in pair), None)
        group = self._groups[pair[0].group]
        assert isinstance(group, WarrantsGroup)
        if group.rfe or group.max_bulk_quotes < 2 or pair[1].group != group.id:
            what = "requests for execution, where one message can quote both"
            self._regroup(pair, what, rfe=False, max_bulk_quotes=max(group.max_bulk_quotes, 2))
        self.subjects["call"], self.subjects["put"] = map(self._subject, pair)
        if turbo is None:
            self.lacks["turbo"] = f"firm {firm} has no further warrant in a group with rfe = true"
        else:
            self.subjects["turbo"] = self._subject(turbo)

    # Choosing

    def _share(self, is_apt: Callable[[InstrumentEntry], bool], stand_in: str) -> InstrumentEntry:
        shares = self._ranked("order_driven", lambda each: 2 * is_apt(each) + self._is_within_bands(each))
        return (
            shares[0]
            if shares
            else self._supply(stand_in, "the file has no order-driven instrument that the cases can use")
        )

    def _ranked(self, model: str, merit: Callable[[InstrumentEntry], int]) -> list[InstrumentEntry]:
        """Those that the user named come first, and among equals the file's order holds."""
        usable = (
            each
            for each in self._settings.instruments
            if self._groups[each.group].model == model and self._is_usable(each)
        )
        return sorted(usable, key=lambda each: (not self._is_named(each), -merit(each)))

    def _is_named(self, entry: InstrumentEntry) -> bool:
        return entry.symbol in self._symbols

    def _is_usable(self, entry: InstrumentEntry) -> bool:
        start = self._settings.clock.start
        assert start is not None
        has_expired = entry.expiry is not None and entry.expiry < start.date()
        return (
            not has_expired
            and _lot_of(entry) * _LARGEST_ORDER <= MAX_QUANTITY
            and self._centre(entry) is not None
        )

    def _has_rfe(self, entry: InstrumentEntry) -> bool:
        group = self._groups[entry.group]
        return isinstance(group, WarrantsGroup) and group.rfe

    def _is_within_bands(self, entry: InstrumentEntry) -> bool:
        """A trade moves the reference price, so any of the cases' prices must be in reach of any other."""
        subject, reach = self._subject(entry), _REACH["order_driven"]
        low, *_, high = sorted(
            [subject.scaled(-reach), subject.grid.scaled(entry.reference_price), subject.scaled(reach)]
        )
        bands = (getattr(self._groups[entry.group], key) for key in _BANDS)
        return all(band is None or (high - low) * 100 <= low * band for band in bands)

    def _centre(self, entry: InstrumentEntry) -> int | None:
        grid = self._grids.of(entry)
        return centre_near(grid.scaled(entry.reference_price), grid, _REACH[self._groups[entry.group].model])

    def _subject(self, entry: InstrumentEntry) -> Subject:
        centre = self._centre(entry)
        assert centre is not None
        return Subject(entry.symbol, entry.group, self._grids.of(entry), centre, _lot_of(entry))

    # Changing the venue

    def _cast_share(self, entry: InstrumentEntry) -> None:
        if not self._is_within_bands(entry):
            self._regroup(
                [entry], "price bands, which are too narrow for the cases' prices", **dict.fromkeys(_BANDS)
            )
        self.subjects["share"] = self._subject(entry)

    def _supply(self, symbol: str, why: str, beside: Iterable[InstrumentEntry] = ()) -> InstrumentEntry:
        """One of the bundled venue's, in the group of those that it is to stand beside."""
        bundled, listed = bundled_venue(), self._settings.instruments
        entry = next(each for each in bundled.instruments if each.symbol == symbol)
        model = next(group for group in bundled.groups if group.id == entry.group)
        entry.group = next((each.group for each in beside), None) or self._add_group(model)
        entry.symbol = free_name(
            symbol, {name for each in listed for name in (each.symbol, each.known_isin)}, len(symbol)
        )
        entry.index = max(each.index for each in listed) + 1
        entry.lp = entry.lp and self._member.firm
        listed.append(entry)
        self._notes.append(f"Supplied: {entry.symbol}, with a tick of {entry.tick}, since {why}.")
        return entry

    def _regroup(self, entries: list[InstrumentEntry], without: str, **rules: object) -> None:
        """The file's other instruments keep their rules, for the user's own cases."""
        old = self._groups[entries[0].group]
        new = self._add_group(old.model_copy(update=rules))
        for entry in entries:
            entry.group = new
        symbols = " and ".join(entry.symbol for entry in entries)
        self._notes.append(f"Supplied: group {new} for {symbols}. It is {old.id} without {without}.")

    def _add_group(self, group: GroupEntry) -> str:
        assert isinstance(group, WarrantsGroup | OrderDrivenGroup)
        group.id = free_name(group.id, set(self._groups), 3)
        self._groups[group.id] = group
        self._settings.groups.append(group)
        return group.id

    def _let_firm_provide(self) -> None:
        firms, name = self._settings.firms, self._member.firm
        if all(firm.id != name for firm in firms):
            firms.append(FirmEntry(id=name))
        firm = next(firm for firm in firms if firm.id == name)
        if not firm.rlp:
            firm.rlp = True
            self._notes.append(f"Supplied: rlp = true for firm {name}.")
        if firm.rlp_accounts == "opt_in":
            firm.rlp_accounts = "opt_out"
            self._notes.append(
                f"Supplied: every account of firm {name} meets RLP orders, unless it has opted out."
            )


def _lot_of(entry: InstrumentEntry) -> int:
    """So many of the instrument's that the cases' smallest quote is enough."""
    return entry.lot * max(1, ceil(entry.lp_min_quantity / (_SMALLEST_QUOTE * entry.lot)))
