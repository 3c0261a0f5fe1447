"""The layouts and the decoder, against offsets that are stated here and not derived."""

import json
import re
from contextlib import suppress
from decimal import Decimal, localcontext

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from venuewire.feed import FeedBook, FeedDecoder, GapDetector, Level, MalformedPacket, layouts, to_json
from venuewire.feed.text import describe

MESSAGES = {
    140: (
        52,
        """SymbolIndex@4:u32 SourceSeqNum@8:u32 SourceTime@12:u32 QuoteLinkID@16:u32 AskPrice@20:u32
        AskSize@24:u32 BidPrice@28:u32 BidSize@32:u32 SystemID@36:u32 NumberAskOrders@40:u16
        NumberBidOrders@42:u16 SourceTimeMicroSecs@44:u16 TypeOfAskPrice@46:u8 TypeOfBidPrice@47:u8
        QuoteCondition@48:c QuoteNumber@49:u8 PriceScaleCode@50:u8""",
    ),
    240: (
        64,
        """SymbolIndex@4:u32 SourceTime@8:u32 TradeIDNumber@12:u32 QuoteLinkID@16:u32
        SourceSeqNum@20:u32 Price@24:u32 Volume@28:u32 CumulativeQuantity@32:u32 HighestPrice@36:u32
        LowestPrice@40:u32 VariationLastPrice@44:i32 SystemID@48:u32 SourceTimeMicroSecs@52:u16
        TradCond1@56:c TradCond2@57:c TradCond3@58:c TradCond4@59:c TickDirection@60:c
        OpeningTradeIndicator@61:c VariationScaleCode@62:u8 PriceScaleCode@63:u8""",
    ),
    221: (
        28,
        """SymbolIndex@4:u32 SourceTime@8:u32 SourceSeqNum@12:u32 OriginalTradeIDNumber@16:u32
        SystemID@20:u32 SourceTimeMicroSecs@24:u16""",
    ),
    245: (
        52,
        """SymbolIndex@4:u32 SourceTime@8:u32 SourceSeqNum@12:u32 FirstPrice@16:u32 LastPrice@20:u32
        HighestPrice@24:u32 LowestPrice@28:u32 CumulativeQuantity@32:u32 Variation@36:i32
        SystemID@40:u32 SourceTimeMicroSecs@44:u16 TypeOfLastPrice@46:u16 TickDirection@48:c
        InstrumentValuationPrice@49:c PriceScaleCode@50:u8 VariationScaleCode@51:u8""",
    ),
    505: (
        52,
        """SymbolIndex@4:u32 SourceSeqNum@8:u32 SourceTime@12:u32 SystemID@16:u32
        SourceTimeMicroSecs@20:u16 StartDateHalting@24:s8 StartTimeHalting@32:s6 ProgOpeningTime@38:s6
        OrderEntryRejection@44:c InstrumentState@45:c InstrumentTradingStatus@46:c HaltReason@47:c
        ActionAffectingState@48:c InstrumentStateTCS@49:c PeriodSide@50:c""",
    ),
    516: (
        28,
        """SourceSeqNum@4:u32 SourceTime@8:u32 SystemID@12:u32 SourceTimeMicroSecs@16:u16
        InstrumentGroupCode@18:s3 InstrumentGroupState@21:c SessionType@22:c ClassState@24:s4""",
    ),
    530: (
        36,
        """SymbolIndex@4:u32 SourceSeqNum@8:u32 SourceTime@12:u32 IMPrice@16:u32 Variation@20:i32
        SystemID@24:u32 SourceTimeMicroSecs@28:u16 PriceScaleCode@30:u8 VariationScaleCode@31:u8
        IMVolume@32:u32""",
    ),
    537: (
        32,
        """SymbolIndex@4:u32 SourceSeqNum@8:u32 SourceTime@12:u32 HighCollar@16:u32 LowCollar@20:u32
        SystemID@24:u32 SourceTimeMicroSecs@28:u16 HighScaleCode@30:u8 LowScaleCode@31:u8""",
    ),
    550: (8, "Indicator@4:c"),
    551: (8, "Indicator@4:c"),
    580: (8, "LastSeqNum@4:u32"),
    581: (8, "LastSeqNum@4:u32"),
    553: (
        456,
        """SymbolIndex@4:u32 SourceSeqNum@8:u32 SourceTime@12:u32 LastAdjPrice@16:u32 SystemID@20:u32
        PrevVolumeTraded@24:u32 FixPriceTick@28:u32 SourceTimeMicroSecs@32:u16 StockExchangeCode@34:u16
        TypeOfInstrument@36:u16 EventDate@38:s8 InstrumentName@46:s18 PeriodIndicator@64:c
        TypeOfMarketAdmission@65:c IssuingCountryCode@66:s3 TradingCurrency@69:s3
        InstrumentGroupCode@72:s3 InstrumentCategory@75:c InstrumentCode@76:s12 DateOfLastTrade@88:s8
        UnderlyingRepoISINCode@96:s12 RepoExpiryDate@108:s8 FirstSettlementDate@116:s8
        TypeOfDerivatives@124:c BICDepositary@125:s11 ICB@136:s4 MIC@140:s4 UnderlyingWISINCode@144:s12
        DepositaryList@156:s25 MainDepositary@181:s5 TypeOfCorporateEvent@186:s2
        TimeLagEuronextUTC@188:s5 TimeLagMiFIDRegUTC@193:s5 CFI@198:s6 QuantityNotation@204:s4
        IndexSetOfVarPriceTick@208:s2 MarketFeedCode@210:s2 MICList@212:s24 IndustryCode@236:s4
        FinancialMarketCode@340:s3 USIndicators@343:s7 PrevDayCapitalTraded@352:u64 NomMktPrice@360:u64
        LotSize@368:u64 NumberInstrumentCirc@376:u64 SharesOut@384:u64 AuthShares@392:u64
        RepoIndicator@403:c LastAdjPriceScaleCode@404:u8 TypeOfUnitExp@405:u8 MarketIndicator@406:u8
        PrevDayCapitalTradedScaleCode@407:u8 TaxCode@408:u8 NomMktPriceScaleCode@409:u8
        LotSizeScaleCode@410:u8 FixPriceTickScaleCode@411:u8 Mnemo@412:s5 TradingCode@417:s12
        StrikePrice@432:u32 StrikeCurrency@436:s3 StrikeScaleCode@439:u8 CurrencyCoef@440:u32
        CurrencyCoefScaleCode@444:u8 TradingCurrencyIndicator@445:u8 StrikeCurrencyIndicator@446:u8""",
    ),
}
RESPONSE = (44, "SourceSeqNum@16:u32 SourceID@20:s20 Status@40:c RejectReason@41:u8")
PACKETS = {
    1: (20, "NextSeqNum@16:u32"),
    2: (16, ""),
    10: RESPONSE,
    20: (44, "BeginSeqNum@16:u32 EndSeqNum@20:u32 SourceID@24:s20"),
    22: (36, "SourceID@16:s20"),
    23: RESPONSE,
    30: (36, "SourceID@16:s20"),
}


def specimen(size, fields):
    """Bytes with a different value in every field, and those values. Scale codes are left at zero."""
    data, values = bytearray(size), {}
    for n, (name, offset, kind, digits) in enumerate(re.findall(r"(\w+)@(\d+):(.)(\d*)", fields), 1):
        if kind in "cs":
            width = int(digits or 1)
            values[name] = chr(48 + n) * max(width - 1, 1)
            raw = values[name].ljust(width).encode()
        else:
            raw = b"\0" if name.endswith("ScaleCode") else bytes(range(128 + n, 128 + n + int(digits) // 8))
            values[name] = int.from_bytes(raw, signed=kind == "i")
        data[int(offset) : int(offset) + len(raw)] = raw
    return bytes(data), values


def packet(*messages, kind=501, number=7, count=None):
    body = b"".join(messages)
    count = len(messages) if count is None else count
    head = (16 + len(body)).to_bytes(2) + kind.to_bytes(2) + number.to_bytes(4)
    return head + (123_456).to_bytes(4) + (258).to_bytes(2) + bytes([2, count]) + body


def decode(data):
    return FeedDecoder().decode(data)


QUOTE = layouts.QUOTE.build(
    SymbolIndex=3,
    QuoteNumber=1,
    BidPrice=0xFFFFFFFE,
    BidSize=5,
    NumberBidOrders=2,
    TypeOfBidPrice=1,
    AskPrice=1_050,
    AskSize=10,
    NumberAskOrders=1,
    QuoteCondition="1",
    PriceScaleCode=4,
)
REFERENCE = layouts.REFERENCE_DATA.build(SymbolIndex=3, InstrumentCode="W3", InstrumentName="Société 日")


@pytest.mark.parametrize("kind", MESSAGES)
def test_every_message_field_is_at_its_offset(kind):
    size, fields = MESSAGES[kind]
    data, values = specimen(size, fields)
    data = (size - 2).to_bytes(2) + kind.to_bytes(2) + data[4:]

    assert layouts.MESSAGES[kind].build(**values) == data
    [message] = decode(packet(data)).messages
    assert layouts.MESSAGES[kind].name in describe(message)
    message.pop("Symbol", None)
    assert message == {"MsgType": kind, **values}


@pytest.mark.parametrize("kind", PACKETS)
def test_every_packet_field_is_at_its_offset(kind):
    data, values = specimen(*PACKETS[kind])

    assert layouts.PACKETS[kind].build(**values) == data[16:]
    got = decode(packet(data[16:], kind=kind, count=0))
    assert (got.type, got.number, got.send_time, got.service_id, got.delivery_flag) == (
        kind,
        7,
        123_456,
        258,
        2,
    )
    assert got.body == values


def test_a_packer_refuses_fields_out_of_order():
    with pytest.raises(ValueError, match="in order"):
        layouts.COLLARS.packer("LowCollar HighCollar")


def test_prices_are_exact_and_symbols_are_learnt():
    with localcontext(prec=1):
        reference, quote = decode(packet(REFERENCE, QUOTE)).messages

    assert reference["InstrumentName"] == "Societe ?"
    assert (quote["Symbol"], quote["BidPrice"], quote["AskPrice"]) == ("W3", None, Decimal("0.105"))
    assert json.loads(to_json(quote)) == {**quote, "AskPrice": "0.105"}
    assert describe(quote).endswith("level 1: bid 5 at market | ask 10 at 0.105 (LP)")


def test_unknown_messages_are_skipped_by_their_size():
    unknown = (5).to_bytes(2) + (999).to_bytes(2) + b"\xff\xff\xff"

    assert [message["MsgType"] for message in decode(packet(unknown, QUOTE)).messages] == [140]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "too few for the header"),
        (packet(QUOTE)[:-1], "PacketLength is 68"),
        (packet(kind=77), "PacketType 77"),
        (packet(kind=1), "sequence reset has 0 bytes"),
        (packet(QUOTE, count=2), "NumberMsgEntries is 2"),
        (packet(QUOTE[:-1]), "MsgSize 50"),
        (packet(b"\0\0\0\0"), "MsgSize 0"),
        (packet(b"\0\2\0"), "ends before"),
        (packet(b"\0\2\0\x8c"), "quote has 4 bytes"),
        (packet(QUOTE[:48] + b"\xff" + QUOTE[49:]), "QuoteCondition"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_malformed_bytes_are_named(data, cause):
    with pytest.raises(MalformedPacket, match=cause):
        decode(data)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.dictionaries(st.integers(0, 16 + 52 + 456 - 1), st.integers(0, 255), max_size=6))
def test_damage_raises_no_other_error(damage):
    data = bytearray(packet(QUOTE, REFERENCE))
    for position, byte in damage.items():
        data[position] = byte
    with suppress(MalformedPacket):
        for message in decode(bytes(data)).messages:
            assert json.loads(to_json(message)).keys() == message.keys()
            assert describe(message).isprintable()


@pytest.mark.parametrize(
    "restart", [packet(b"\0\0\0\2", kind=1, count=0), packet(layouts.REFRESH_START.build(LastSeqNum=9))]
)
def test_a_book_starts_afresh_at_a_reset_or_a_refresh(restart):
    book = FeedBook()
    book.apply(decode(packet(REFERENCE, QUOTE)))
    assert book["W3"].bids == [Level(None, 5, 2, False)]
    assert book["W3"].asks == [Level(Decimal("0.105"), 10, 1, True)]

    book.apply(decode(restart))
    book.apply(decode(packet(REFERENCE)))
    assert book["W3"].bids == book["W3"].asks == []


def test_gaps_are_found_by_packets_and_by_heartbeats():
    gaps = GapDetector()
    seen = [(501, 5), (501, 6), (2, 6), (501, 9), (2, 10), (501, 11), (501, 1), (501, 2), (501, 8), (501, 2)]

    missed = [list(gaps.missed(decode(packet(kind=kind, number=number)))) for kind, number in seen]

    assert missed == [[], [], [], [7, 8], [10], [], [], [], [3, 4, 5, 6, 7], [1]]
