"""Every packet and message of the feed. The encoder's packers and the decoder both come from here."""

from enum import IntEnum
from typing import Final

from venuewire.feed.fields import Layout, MessageLayout, PacketLayout

MAX_PACKET_SIZE: Final = 1_400
LEVELS: Final = 10
MARKET_PRICE: Final = 0xFFFFFFFE  # Stands for the price of a level of market orders.

# DeliveryFlags
LIVE: Final = 0
REFRESHED: Final = 1
RETRANSMITTED: Final = 2


class RejectReason(IntEnum):
    BAD_RANGE = 2
    RANGE_TOO_LARGE = 3
    PACKETS_GONE = 5
    MALFORMED = 6
    WRONG_SERVICE = 7


# Packets

HEADER: Final = Layout(
    "header",
    "PacketLength:u16 PacketType:u16 PacketSeqNum:u32 SendTime:u32 ServiceID:u16 DeliveryFlag:u8 "
    "NumberMsgEntries:u8",
)
_RESPONSE: Final = "SourceSeqNum:u32 SourceID:s20 Status:c RejectReason:u8 x2"

SEQUENCE_RESET: Final = PacketLayout(1, "sequence reset", "NextSeqNum:u32")
HEARTBEAT: Final = PacketLayout(2, "heartbeat")
MARKET_DATA: Final = PacketLayout(501, "market data")
RETRANSMISSION_REQUEST: Final = PacketLayout(
    20, "retransmission request", "BeginSeqNum:u32 EndSeqNum:u32 SourceID:s20"
)
RETRANSMISSION_RESPONSE: Final = PacketLayout(10, "retransmission response", _RESPONSE)
REFRESH_REQUEST: Final = PacketLayout(22, "refresh request", "SourceID:s20")
REFRESH_RESPONSE: Final = PacketLayout(23, "refresh response", _RESPONSE)
SUBSCRIBE: Final = PacketLayout(30, "subscribe", "SourceID:s20")

PACKETS: Final = {
    layout.type: layout
    for layout in (
        SEQUENCE_RESET,
        HEARTBEAT,
        MARKET_DATA,
        RETRANSMISSION_REQUEST,
        RETRANSMISSION_RESPONSE,
        REFRESH_REQUEST,
        REFRESH_RESPONSE,
        SUBSCRIBE,
    )
}

# Messages, each after its MsgSize and MsgType

QUOTE: Final = MessageLayout(
    140,
    "quote",
    """
    SymbolIndex:u32 SourceSeqNum:u32 SourceTime:u32 QuoteLinkID:u32 AskPrice:u32/PriceScaleCode AskSize:u32
    BidPrice:u32/PriceScaleCode BidSize:u32 SystemID:u32 NumberAskOrders:u16 NumberBidOrders:u16
    SourceTimeMicroSecs:u16 TypeOfAskPrice:u8 TypeOfBidPrice:u8 QuoteCondition:c QuoteNumber:u8
    PriceScaleCode:u8 x1
    """,
)
TRADE: Final = MessageLayout(
    240,
    "trade",
    """
    SymbolIndex:u32 SourceTime:u32 TradeIDNumber:u32 QuoteLinkID:u32 SourceSeqNum:u32
    Price:u32/PriceScaleCode Volume:u32 CumulativeQuantity:u32 HighestPrice:u32/PriceScaleCode
    LowestPrice:u32/PriceScaleCode VariationLastPrice:i32/VariationScaleCode SystemID:u32
    SourceTimeMicroSecs:u16 x2 TradCond1:c TradCond2:c TradCond3:c TradCond4:c TickDirection:c
    OpeningTradeIndicator:c VariationScaleCode:u8 PriceScaleCode:u8
    """,
)
TRADE_CANCELLATION: Final = MessageLayout(
    221,
    "trade cancellation",
    """
    SymbolIndex:u32 SourceTime:u32 SourceSeqNum:u32 OriginalTradeIDNumber:u32 SystemID:u32
    SourceTimeMicroSecs:u16 x2
    """,
)
AUCTION_SUMMARY: Final = MessageLayout(
    245,
    "auction summary",
    """
    SymbolIndex:u32 SourceTime:u32 SourceSeqNum:u32 FirstPrice:u32/PriceScaleCode
    LastPrice:u32/PriceScaleCode HighestPrice:u32/PriceScaleCode LowestPrice:u32/PriceScaleCode
    CumulativeQuantity:u32 Variation:i32/VariationScaleCode SystemID:u32 SourceTimeMicroSecs:u16
    TypeOfLastPrice:u16 TickDirection:c InstrumentValuationPrice:c PriceScaleCode:u8 VariationScaleCode:u8
    """,
)
STOCK_STATE: Final = MessageLayout(
    505,
    "stock state",
    """
    SymbolIndex:u32 SourceSeqNum:u32 SourceTime:u32 SystemID:u32 SourceTimeMicroSecs:u16 x2
    StartDateHalting:s8 StartTimeHalting:s6 ProgOpeningTime:s6 OrderEntryRejection:c InstrumentState:c
    InstrumentTradingStatus:c HaltReason:c ActionAffectingState:c InstrumentStateTCS:c PeriodSide:c x1
    """,
)
CLASS_STATE: Final = MessageLayout(
    516,
    "class state",
    """
    SourceSeqNum:u32 SourceTime:u32 SystemID:u32 SourceTimeMicroSecs:u16 InstrumentGroupCode:s3
    InstrumentGroupState:c SessionType:c x1 ClassState:s4
    """,
)
INDICATIVE_PRICE: Final = MessageLayout(
    530,
    "indicative price",
    """
    SymbolIndex:u32 SourceSeqNum:u32 SourceTime:u32 IMPrice:u32/PriceScaleCode
    Variation:i32/VariationScaleCode SystemID:u32 SourceTimeMicroSecs:u16 PriceScaleCode:u8
    VariationScaleCode:u8 IMVolume:u32
    """,
)
COLLARS: Final = MessageLayout(
    537,
    "collars",
    """
    SymbolIndex:u32 SourceSeqNum:u32 SourceTime:u32 HighCollar:u32/HighScaleCode LowCollar:u32/LowScaleCode
    SystemID:u32 SourceTimeMicroSecs:u16 HighScaleCode:u8 LowScaleCode:u8
    """,
)
REFERENCE_START: Final = MessageLayout(550, "start of reference data", "Indicator:c x3")
REFERENCE_END: Final = MessageLayout(551, "end of reference data", "Indicator:c x3")
REFRESH_START: Final = MessageLayout(580, "start of refresh", "LastSeqNum:u32")
REFRESH_END: Final = MessageLayout(581, "end of refresh", "LastSeqNum:u32")
REFERENCE_DATA: Final = MessageLayout(
    553,
    "reference data",
    """
    SymbolIndex:u32 SourceSeqNum:u32 SourceTime:u32 LastAdjPrice:u32/LastAdjPriceScaleCode SystemID:u32
    PrevVolumeTraded:u32 FixPriceTick:u32/FixPriceTickScaleCode SourceTimeMicroSecs:u16
    StockExchangeCode:u16 TypeOfInstrument:u16 EventDate:s8 InstrumentName:s18 PeriodIndicator:c
    TypeOfMarketAdmission:c IssuingCountryCode:s3 TradingCurrency:s3 InstrumentGroupCode:s3
    InstrumentCategory:c InstrumentCode:s12 DateOfLastTrade:s8 UnderlyingRepoISINCode:s12 RepoExpiryDate:s8
    FirstSettlementDate:s8 TypeOfDerivatives:c BICDepositary:s11 ICB:s4 MIC:s4 UnderlyingWISINCode:s12
    DepositaryList:s25 MainDepositary:s5 TypeOfCorporateEvent:s2 TimeLagEuronextUTC:s5 TimeLagMiFIDRegUTC:s5
    CFI:s6 QuantityNotation:s4 IndexSetOfVarPriceTick:s2 MarketFeedCode:s2 MICList:s24 IndustryCode:s4 x100
    FinancialMarketCode:s3 USIndicators:s7 x2 PrevDayCapitalTraded:u64/PrevDayCapitalTradedScaleCode
    NomMktPrice:u64/NomMktPriceScaleCode LotSize:u64/LotSizeScaleCode NumberInstrumentCirc:u64 SharesOut:u64
    AuthShares:u64 x3 RepoIndicator:c LastAdjPriceScaleCode:u8 TypeOfUnitExp:u8 MarketIndicator:u8
    PrevDayCapitalTradedScaleCode:u8 TaxCode:u8 NomMktPriceScaleCode:u8 LotSizeScaleCode:u8
    FixPriceTickScaleCode:u8 Mnemo:s5 TradingCode:s12 x3 StrikePrice:u32/StrikeScaleCode StrikeCurrency:s3
    StrikeScaleCode:u8 CurrencyCoef:u32/CurrencyCoefScaleCode CurrencyCoefScaleCode:u8
    TradingCurrencyIndicator:u8 StrikeCurrencyIndicator:u8 x9
    """,
)

DARK_ELIGIBILITY: Final = MessageLayout(
    900,
    "dark eligibility",
    """
    SymbolIndex:u32 SourceSeqNum:u32 SourceTime:u32 LISThreshold:u64/LISScaleCode SourceTimeMicroSecs:u16
    LISScaleCode:u8 DarkEligibility:u8 VolumeCap:u8 x3
    """,
)
RLP_TOTAL: Final = MessageLayout(
    901,
    "RLP total",
    """
    SymbolIndex:u32 SourceSeqNum:u32 SourceTime:u32 Volume:u64 NumberOfTrades:u32 SourceTimeMicroSecs:u16 x2
    Firm:s64
    """,
)
MESSAGES: Final = {
    layout.type: layout
    for layout in (
        QUOTE,
        TRADE,
        TRADE_CANCELLATION,
        AUCTION_SUMMARY,
        STOCK_STATE,
        CLASS_STATE,
        INDICATIVE_PRICE,
        COLLARS,
        REFERENCE_START,
        REFERENCE_END,
        REFRESH_START,
        REFRESH_END,
        REFERENCE_DATA,
        DARK_ELIGIBILITY,
        RLP_TOTAL,
    )
}
