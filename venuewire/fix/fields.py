"""The tags of the dialect's own messages in FIX 4.2: their names, types and values."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from venuewire.fix.stock import stock_of


class Origin(StrEnum):
    STOCK = "FIX 4.2"
    LATER_FIX = "later FIX"
    EURONEXT = "Euronext Optiq"
    B3 = "B3"
    OURS = "ours"


@dataclass(frozen=True)
class Field:
    tag: int
    name: str
    type: str  # As a QuickFIX dictionary spells it.
    values: Mapping[str, str]  # Each with its meaning, where the venue gives it one. Empty if any will do.
    origin: Origin


def _table(origin: Origin, rows: str) -> dict[int, Field]:
    """Read rows of tag, name, type and values. A value may have =MEANING, and | separates fields."""
    fields = {}
    for row in rows.replace("\n      ", " ").replace("|", "\n").split("\n"):
        if row.strip():
            tag, name, type, *values = row.split()
            meanings = dict(value.partition("=")[::2] for value in values)
            fields[int(tag)] = Field(int(tag), name, type, meanings, origin)
    return fields


_STOCK: Final = """
    1 Account STRING | 6 AvgPx PRICE | 7 BeginSeqNo INT | 8 BeginString STRING | 9 BodyLength INT
    10 CheckSum STRING | 11 ClOrdID STRING | 12 Commission AMT | 13 CommType CHAR 1 2 3 | 14 CumQty QTY
    15 Currency CURRENCY | 16 EndSeqNo INT | 17 ExecID STRING
    18 ExecInst MULTIPLEVALUESTRING 0 1 2 3 4 5 6 7 8 9 A B C D E F G I L M N O P R S T U V W
    19 ExecRefID STRING | 20 ExecTransType CHAR 0=NEW 1=CANCEL 2=CORRECT 3=STATUS | 21 HandlInst CHAR 1 2 3
    22 IDSource STRING 1 2 3 4 5 6 7 8 9 | 23 IOIid STRING | 31 LastPx PRICE | 32 LastShares QTY
    34 MsgSeqNum INT | 35 MsgType STRING | 36 NewSeqNo INT | 37 OrderID STRING | 38 OrderQty QTY
    39 OrdStatus CHAR 0=NEW 1=PARTIALLY_FILLED 2=FILLED 3 4=CANCELED 5=REPLACED 6 7 8=REJECTED 9 A B
      C=EXPIRED D E
    40 OrdType CHAR 1=MARKET 2=LIMIT 3=STOP 4=STOP_LIMIT 5 6 7 8 9 A B C D E F G H I
      K=MARKET_TO_LIMIT P=PEGGED W=RETAIL_LIQUIDITY_PROVIDER
    41 OrigClOrdID STRING | 43 PossDupFlag BOOLEAN | 44 Price PRICE | 45 RefSeqNum INT
    47 Rule80A CHAR 1=CLIENT 2=HOUSE 4 5 6 7 8 A B C D E F H I J K L M N O P=PRINCIPAL R S T U W X Y Z
    48 SecurityID STRING | 49 SenderCompID STRING | 50 SenderSubID STRING | 52 SendingTime UTCTIMESTAMP
    54 Side CHAR 1=BUY 2=SELL 3 4 5 6 7 8=CROSS 9 | 55 Symbol STRING | 56 TargetCompID STRING
    57 TargetSubID STRING | 58 Text STRING
    59 TimeInForce CHAR 0=DAY 1=GOOD_TILL_CANCEL 2=AT_THE_OPENING 3=IMMEDIATE_OR_CANCEL 4=FILL_OR_KILL 5
      6=GOOD_TILL_DATE
    60 TransactTime UTCTIMESTAMP | 63 SettlmntTyp CHAR 0 1 2 3 4 5 6 7 8 9 | 64 FutSettDate LOCALMKTDATE
    65 SymbolSfx STRING | 66 ListID STRING | 76 ExecBroker STRING | 77 OpenClose CHAR C O | 78 NoAllocs INT
    79 AllocAccount STRING | 80 AllocShares QTY | 81 ProcessCode CHAR 0 1 2 3 4 5 6 | 89 Signature DATA
    90 SecureDataLen LENGTH | 91 SecureData DATA | 93 SignatureLength LENGTH | 95 RawDataLength LENGTH
    96 RawData DATA | 97 PossResend BOOLEAN | 98 EncryptMethod INT 0=NONE 1 2 3 4 5 6 | 99 StopPx PRICE
    100 ExDestination EXCHANGE | 102 CxlRejReason INT 0=TOO_LATE 1=UNKNOWN_ORDER 2=BROKER_OPTION 3
    103 OrdRejReason INT 0=BROKER_OPTION 1=UNKNOWN_SYMBOL 2=EXCHANGE_CLOSED 3=EXCEEDS_LIMIT 4
      5=UNKNOWN_ORDER 6=DUPLICATE_ORDER 7 8
    106 Issuer STRING | 107 SecurityDesc STRING | 108 HeartBtInt INT | 109 ClientID STRING | 110 MinQty QTY
    111 MaxFloor QTY | 112 TestReqID STRING | 114 LocateReqd BOOLEAN | 115 OnBehalfOfCompID STRING
    116 OnBehalfOfSubID STRING | 117 QuoteID STRING | 120 SettlCurrency CURRENCY | 121 ForexReq BOOLEAN
    122 OrigSendingTime UTCTIMESTAMP | 123 GapFillFlag BOOLEAN | 126 ExpireTime UTCTIMESTAMP
    128 DeliverToCompID STRING | 129 DeliverToSubID STRING | 132 BidPx PRICE | 133 OfferPx PRICE
    134 BidSize QTY | 135 OfferSize QTY | 140 PrevClosePx PRICE | 141 ResetSeqNumFlag BOOLEAN
    142 SenderLocationID STRING | 143 TargetLocationID STRING | 144 OnBehalfOfLocationID STRING
    145 DeliverToLocationID STRING
    150 ExecType CHAR 0=NEW 1=PARTIAL_FILL 2=FILL 3 4=CANCELED 5=REPLACE 6 7 8=REJECTED 9 A B C=EXPIRED
      D=RESTATED E
    151 LeavesQty QTY | 152 CashOrderQty QTY
    167 SecurityType STRING ? BA CB CD CMO CORP CP CPP CS FHA FHL FN FOR FUT GN GOVT IET MF MIO MPO MPP MPT
      MUNI NONE OPT PS RP RVRP SL TD USTB WAR ZOO
    168 EffectiveTime UTCTIMESTAMP | 192 OrderQty2 QTY | 193 FutSettDate2 LOCALMKTDATE
    200 MaturityMonthYear MONTHYEAR | 201 PutOrCall INT 0 1 | 202 StrikePrice PRICE
    203 CoveredOrUncovered INT 0 1 | 204 CustomerOrFirm INT 0 1 | 205 MaturityDay DAYOFMONTH
    206 OptAttribute CHAR | 207 SecurityExchange EXCHANGE | 210 MaxShow QTY | 211 PegDifference PRICEOFFSET
    212 XmlDataLen LENGTH | 213 XmlData DATA | 223 CouponRate FLOAT | 231 ContractMultiplier FLOAT
    263 SubscriptionRequestType CHAR 0=SNAPSHOT 1=SUBSCRIBE 2=UNSUBSCRIBE | 295 NoQuoteEntries INT
    297 QuoteStatus INT 0=ACCEPTED 1 2 3 4 5=REJECTED | 325 UnsolicitedIndicator BOOLEAN
    335 TradSesReqID STRING | 336 TradingSessionID STRING | 338 TradSesMethod INT 1 2 3
    339 TradSesMode INT 1 2 3 | 340 TradSesStatus INT 1=HALTED 2=OPEN 3=CLOSED 4=PRE_OPEN 5=PRE_CLOSE
    347 MessageEncoding STRING EUC-JP ISO-2022-JP Shift_JIS UTF-8 | 348 EncodedIssuerLen LENGTH
    349 EncodedIssuer DATA | 350 EncodedSecurityDescLen LENGTH | 351 EncodedSecurityDesc DATA
    354 EncodedTextLen LENGTH | 355 EncodedText DATA | 369 LastMsgSeqNumProcessed INT
    370 OnBehalfOfSendingTime UTCTIMESTAMP | 371 RefTagID INT | 372 RefMsgType STRING
    373 SessionRejectReason INT 0=INVALID_TAG 1=REQUIRED_TAG_MISSING 2=TAG_NOT_FOR_THIS_MESSAGE
      3=UNDEFINED_TAG 4=TAG_WITHOUT_VALUE 5=VALUE_OUT_OF_RANGE 6=INCORRECT_FORMAT 7 8 9=COMP_ID_PROBLEM
      10=SENDING_TIME_ACCURACY 11=INVALID_MSG_TYPE
    376 ComplianceID STRING | 377 SolicitedFlag BOOLEAN
    378 ExecRestatementReason INT 0 1 2 3=REPRICING 4=BROKER_OPTION 5 | 379 BusinessRejectRefID STRING
    380 BusinessRejectReason INT 0=OTHER 1=UNKNOWN_ID 2=UNKNOWN_SECURITY 3=UNSUPPORTED_MESSAGE_TYPE
      4=APPLICATION_NOT_AVAILABLE 5=FIELD_MISSING
    383 MaxMessageSize INT | 384 NoMsgTypes INT | 385 MsgDirection CHAR R S | 386 NoTradingSessions INT
    388 DiscretionInst CHAR 0 1 2 3 4 5 | 389 DiscretionOffset PRICEOFFSET | 427 GTBookingInst INT 0 1 2
    432 ExpireDate LOCALMKTDATE | 434 CxlRejResponseTo CHAR 1=CANCEL 2=REPLACE | 439 ClearingFirm STRING
    440 ClearingAccount STRING
"""

_LATER_FIX: Final = """
    530 MassCancelRequestType CHAR 1=ONE_SYMBOL 2 3 4 5 6 7=ALL
    531 MassCancelResponse CHAR 0=REFUSED 1=ONE_SYMBOL 7=ALL
    532 MassCancelRejectReason INT 0=NOT_SUPPORTED 1=UNKNOWN_SYMBOL 99=OTHER | 533 TotalAffectedOrders INT
    553 Username STRING | 554 Password STRING | 584 MassStatusReqID STRING
    585 MassStatusReqType INT 1=ONE_SYMBOL 2 3 4 5 6 7=ALL 8 | 911 TotNumReports INT
    912 LastRptRequested BOOLEAN | 1094 PegPriceType INT 1 2=MID_PRICE 3 4 5 7 8 9
    2362 SelfMatchPreventionID STRING
"""

_EURONEXT: Final = """
    6399 AccountCode INT 1=CLIENT 2=HOUSE 4=RETAIL_ORGANISATION 5=ASSIGNED_BROKER 6=LIQUIDITY_PROVIDER
      7=RELATED_PARTY 8=STRUCTURED_PRODUCT_MARKET_MAKER
    9934 BidErrorCode INT | 9935 OfferErrorCode INT
    9939 AFQReason CHAR M=MINUTES_TO_OPENING S=SECONDS_TO_OPENING A=CANCELLED_BY_LP C=CANCELLED_BY_OPERATOR
      X=EXHAUSTED R=REPEAT
    9955 ErrorCode INT | 21004 OrderPriority INT | 21010 TradeType INT 1=ORDINARY 5=CROSS 33=DARK 106=RLP
    20052 DarkExecutionInstruction MULTIPLEVALUESTRING 0=NO 1=YES
    21015 STPAggressorIndicator INT 0=CANCEL_RESTING 1=CANCEL_INCOMING 2=CANCEL_BOTH
"""

_B3: Final = """
    2523 CrossedIndicator INT 1001=STRUCTURED 1002=ERROR_CORRECTION 1003=TWAP_VWAP 1004=BLOCK
    35487 RoutingInstruction INT 0=NONE 1=RETAIL
"""

_OURS: Final = """
    9730 LiquidityIndicator CHAR A=RESTING R=AGGRESSOR O=AUCTION | 9936 QuoteEntryText STRING
    9970 OneSideOnly CHAR A=BID_ONLY V=OFFER_ONLY | 9971 OneSideStatus CHAR B=BEGINS E=ENDS
"""

FIELDS: Final[Mapping[int, Field]] = {
    **_table(Origin.STOCK, _STOCK),
    **_table(Origin.LATER_FIX, _LATER_FIX),
    **_table(Origin.EURONEXT, _EURONEXT),
    **_table(Origin.B3, _B3),
    **_table(Origin.OURS, _OURS),
}

# Each data field, by the tag of the length that comes just before it.
DATA_AFTER: Final = {90: 91, 93: 89, 95: 96, 212: 213, 348: 349, 350: 351, 354: 355}

SECRET_TAGS: Final = frozenset({91, 96, 554, 925, 1402, 1404})


def describe(tag: int) -> str:
    """By its name in the dialect, or else in the latest FIX."""
    if tag in FIELDS:
        return f"{FIELDS[tag].name} ({tag})"
    latest = stock_of("5.0sp2").fields
    return f"{latest[tag][0]} ({tag})" if tag in latest else f"tag {tag}"
