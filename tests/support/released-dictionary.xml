<fix type="FIX" major="4" minor="2" servicepack="0">
  <header>
    <field name="BeginString" required="Y" />
    <field name="BodyLength" required="Y" />
    <field name="MsgType" required="Y" />
    <field name="SenderCompID" required="Y" />
    <field name="TargetCompID" required="Y" />
    <field name="OnBehalfOfCompID" required="N" />
    <field name="DeliverToCompID" required="N" />
    <field name="SecureDataLen" required="N" />
    <field name="SecureData" required="N" />
    <field name="MsgSeqNum" required="Y" />
    <field name="SenderSubID" required="N" />
    <field name="SenderLocationID" required="N" />
    <field name="TargetSubID" required="N" />
    <field name="TargetLocationID" required="N" />
    <field name="OnBehalfOfSubID" required="N" />
    <field name="OnBehalfOfLocationID" required="N" />
    <field name="DeliverToSubID" required="N" />
    <field name="DeliverToLocationID" required="N" />
    <field name="PossDupFlag" required="N" />
    <field name="PossResend" required="N" />
    <field name="SendingTime" required="Y" />
    <field name="OrigSendingTime" required="N" />
    <field name="XmlDataLen" required="N" />
    <field name="XmlData" required="N" />
    <field name="MessageEncoding" required="N" />
    <field name="LastMsgSeqNumProcessed" required="N" />
    <field name="OnBehalfOfSendingTime" required="N" />
  </header>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N" />
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y" />
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y" />
      <field name="EndSeqNo" required="Y" />
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y" />
      <field name="RefTagID" required="N" />
      <field name="RefMsgType" required="N" />
      <field name="SessionRejectReason" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="GapFillFlag" required="N" />
      <field name="NewSeqNo" required="Y" />
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y" />
      <field name="HeartBtInt" required="Y" />
      <field name="RawDataLength" required="N" />
      <field name="RawData" required="N" />
      <field name="ResetSeqNumFlag" required="N" />
      <field name="MaxMessageSize" required="N" />
      <group name="NoMsgTypes" required="N">
        <field name="RefMsgType" required="Y" />
        <field name="MsgDirection" required="N" />
      </group>
      <field name="Username" required="N" />
      <field name="Password" required="N" />
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="Side" required="Y" />
      <field name="OrderQty" required="N" />
      <field name="OrdType" required="Y" />
      <field name="TransactTime" required="Y" />
      <field name="HandlInst" required="N" />
      <field name="Price" required="N" />
      <field name="StopPx" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireDate" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="MinQty" required="N" />
      <field name="Account" required="N" />
      <field name="AccountCode" required="N" />
      <field name="Rule80A" required="N" />
      <field name="ClientID" required="N" />
      <field name="ExecBroker" required="N" />
      <group name="NoAllocs" required="N">
        <field name="AllocAccount" required="Y" />
        <field name="AllocShares" required="N" />
      </group>
      <field name="SettlmntTyp" required="N" />
      <field name="FutSettDate" required="N" />
      <field name="ExecInst" required="N" />
      <field name="ExDestination" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="Y" />
      </group>
      <field name="SymbolSfx" required="N" />
      <field name="SecurityID" required="N" />
      <field name="IDSource" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="OptAttribute" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="CouponRate" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Issuer" required="N" />
      <field name="EncodedIssuerLen" required="N" />
      <field name="EncodedIssuer" required="N" />
      <field name="SecurityDesc" required="N" />
      <field name="EncodedSecurityDescLen" required="N" />
      <field name="EncodedSecurityDesc" required="N" />
      <field name="LocateReqd" required="N" />
      <field name="CashOrderQty" required="N" />
      <field name="Currency" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="EffectiveTime" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="GTBookingInst" required="N" />
      <field name="Commission" required="N" />
      <field name="CommType" required="N" />
      <field name="ForexReq" required="N" />
      <field name="SettlCurrency" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <field name="FutSettDate2" required="N" />
      <field name="OrderQty2" required="N" />
      <field name="OpenClose" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="MaxShow" required="N" />
      <field name="PegDifference" required="N" />
      <field name="DiscretionInst" required="N" />
      <field name="DiscretionOffset" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="PegPriceType" required="N" />
      <field name="DarkExecutionInstruction" required="N" />
      <field name="STPAggressorIndicator" required="N" />
      <field name="SelfMatchPreventionID" required="N" />
      <field name="RoutingInstruction" required="N" />
      <field name="ProcessCode" required="N" />
      <field name="PrevClosePx" required="N" />
      <field name="IOIid" required="N" />
      <field name="QuoteID" required="N" />
      <field name="CrossedIndicator" required="N" />
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="OrigClOrdID" required="Y" />
      <field name="OrderID" required="N" />
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="Side" required="Y" />
      <field name="TransactTime" required="Y" />
      <field name="OrderQty" required="N" />
      <field name="ListID" required="N" />
      <field name="Account" required="N" />
      <field name="ClientID" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="SecurityID" required="N" />
      <field name="IDSource" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="OptAttribute" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="CouponRate" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Issuer" required="N" />
      <field name="EncodedIssuerLen" required="N" />
      <field name="EncodedIssuer" required="N" />
      <field name="SecurityDesc" required="N" />
      <field name="EncodedSecurityDescLen" required="N" />
      <field name="EncodedSecurityDesc" required="N" />
      <field name="CashOrderQty" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="OrigClOrdID" required="Y" />
      <field name="OrderID" required="N" />
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="Side" required="Y" />
      <field name="OrderQty" required="N" />
      <field name="OrdType" required="Y" />
      <field name="TransactTime" required="Y" />
      <field name="HandlInst" required="N" />
      <field name="Price" required="N" />
      <field name="StopPx" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireDate" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="MinQty" required="N" />
      <field name="Account" required="N" />
      <field name="AccountCode" required="N" />
      <field name="Rule80A" required="N" />
      <field name="ClientID" required="N" />
      <field name="ExecBroker" required="N" />
      <group name="NoAllocs" required="N">
        <field name="AllocAccount" required="Y" />
        <field name="AllocShares" required="N" />
      </group>
      <field name="SettlmntTyp" required="N" />
      <field name="FutSettDate" required="N" />
      <field name="ExecInst" required="N" />
      <field name="ExDestination" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="Y" />
      </group>
      <field name="SymbolSfx" required="N" />
      <field name="SecurityID" required="N" />
      <field name="IDSource" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="OptAttribute" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="CouponRate" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Issuer" required="N" />
      <field name="EncodedIssuerLen" required="N" />
      <field name="EncodedIssuer" required="N" />
      <field name="SecurityDesc" required="N" />
      <field name="EncodedSecurityDescLen" required="N" />
      <field name="EncodedSecurityDesc" required="N" />
      <field name="LocateReqd" required="N" />
      <field name="CashOrderQty" required="N" />
      <field name="Currency" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="EffectiveTime" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="GTBookingInst" required="N" />
      <field name="Commission" required="N" />
      <field name="CommType" required="N" />
      <field name="ForexReq" required="N" />
      <field name="SettlCurrency" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <field name="FutSettDate2" required="N" />
      <field name="OrderQty2" required="N" />
      <field name="OpenClose" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="MaxShow" required="N" />
      <field name="PegDifference" required="N" />
      <field name="DiscretionInst" required="N" />
      <field name="DiscretionOffset" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="PegPriceType" required="N" />
      <field name="DarkExecutionInstruction" required="N" />
      <field name="STPAggressorIndicator" required="N" />
      <field name="SelfMatchPreventionID" required="N" />
      <field name="RoutingInstruction" required="N" />
      <field name="ListID" required="N" />
    </message>
    <message name="OrderStatusRequest" msgtype="H" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrderID" required="N" />
      <field name="Symbol" required="Y" />
      <field name="Side" required="Y" />
      <field name="ClientID" required="N" />
      <field name="Account" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="SecurityID" required="N" />
      <field name="IDSource" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="OptAttribute" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="CouponRate" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Issuer" required="N" />
      <field name="EncodedIssuerLen" required="N" />
      <field name="EncodedIssuer" required="N" />
      <field name="SecurityDesc" required="N" />
      <field name="EncodedSecurityDescLen" required="N" />
      <field name="EncodedSecurityDesc" required="N" />
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="OrderID" required="Y" />
      <field name="ClOrdID" required="N" />
      <field name="OrigClOrdID" required="N" />
      <field name="ClientID" required="N" />
      <field name="ExecID" required="Y" />
      <field name="ExecTransType" required="Y" />
      <field name="ExecRefID" required="N" />
      <field name="ExecType" required="Y" />
      <field name="OrdStatus" required="Y" />
      <field name="OrdRejReason" required="N" />
      <field name="ExecRestatementReason" required="N" />
      <field name="Account" required="N" />
      <field name="Symbol" required="Y" />
      <field name="Side" required="Y" />
      <field name="OrderQty" required="N" />
      <field name="OrdType" required="N" />
      <field name="Price" required="N" />
      <field name="StopPx" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireDate" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="MinQty" required="N" />
      <field name="PegDifference" required="N" />
      <field name="LastShares" required="N" />
      <field name="LastPx" required="N" />
      <field name="LeavesQty" required="Y" />
      <field name="CumQty" required="Y" />
      <field name="AvgPx" required="Y" />
      <field name="TransactTime" required="N" />
      <field name="Text" required="N" />
      <field name="OrderPriority" required="N" />
      <field name="LiquidityIndicator" required="N" />
      <field name="TradeType" required="N" />
      <field name="ErrorCode" required="N" />
      <field name="MassStatusReqID" required="N" />
      <field name="TotNumReports" required="N" />
      <field name="LastRptRequested" required="N" />
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="OrderID" required="Y" />
      <field name="ClOrdID" required="Y" />
      <field name="OrigClOrdID" required="Y" />
      <field name="OrdStatus" required="Y" />
      <field name="TransactTime" required="N" />
      <field name="CxlRejResponseTo" required="Y" />
      <field name="CxlRejReason" required="N" />
      <field name="Text" required="N" />
      <field name="ErrorCode" required="N" />
    </message>
    <message name="TradingSessionStatusRequest" msgtype="g" msgcat="app">
      <field name="TradSesReqID" required="Y" />
      <field name="TradingSessionID" required="N" />
      <field name="TradSesMethod" required="N" />
      <field name="TradSesMode" required="N" />
      <field name="SubscriptionRequestType" required="Y" />
    </message>
    <message name="TradingSessionStatus" msgtype="h" msgcat="app">
      <field name="TradSesReqID" required="N" />
      <field name="TradingSessionID" required="Y" />
      <field name="UnsolicitedIndicator" required="N" />
      <field name="TradSesStatus" required="Y" />
      <field name="Text" required="N" />
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefSeqNum" required="N" />
      <field name="RefMsgType" required="Y" />
      <field name="BusinessRejectRefID" required="N" />
      <field name="BusinessRejectReason" required="Y" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <field name="ErrorCode" required="N" />
    </message>
    <message name="OrderMassCancelRequest" msgtype="q" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="MassCancelRequestType" required="Y" />
      <field name="Symbol" required="N" />
      <field name="Side" required="N" />
      <field name="TransactTime" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="SecurityID" required="N" />
      <field name="IDSource" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="OptAttribute" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="CouponRate" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Issuer" required="N" />
      <field name="EncodedIssuerLen" required="N" />
      <field name="EncodedIssuer" required="N" />
      <field name="SecurityDesc" required="N" />
      <field name="EncodedSecurityDescLen" required="N" />
      <field name="EncodedSecurityDesc" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="OrderMassCancelReport" msgtype="r" msgcat="app">
      <field name="ClOrdID" required="N" />
      <field name="OrderID" required="Y" />
      <field name="MassCancelRequestType" required="Y" />
      <field name="MassCancelResponse" required="Y" />
      <field name="MassCancelRejectReason" required="N" />
      <field name="TotalAffectedOrders" required="N" />
      <field name="Symbol" required="N" />
      <field name="Side" required="N" />
      <field name="TransactTime" required="N" />
      <field name="ErrorCode" required="N" />
      <field name="Text" required="N" />
    </message>
    <message name="OrderMassStatusRequest" msgtype="AF" msgcat="app">
      <field name="MassStatusReqID" required="Y" />
      <field name="MassStatusReqType" required="Y" />
      <field name="Symbol" required="N" />
      <field name="Side" required="N" />
      <field name="Account" required="N" />
      <field name="TransactTime" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="SecurityID" required="N" />
      <field name="IDSource" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="OptAttribute" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="CouponRate" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Issuer" required="N" />
      <field name="EncodedIssuerLen" required="N" />
      <field name="EncodedIssuer" required="N" />
      <field name="SecurityDesc" required="N" />
      <field name="EncodedSecurityDescLen" required="N" />
      <field name="EncodedSecurityDesc" required="N" />
    </message>
    <message name="OwnershipRequest" msgtype="U18" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrderID" required="N" />
      <field name="Symbol" required="N" />
      <field name="TransactTime" required="N" />
    </message>
    <message name="BulkQuote" msgtype="UB" msgcat="app">
      <field name="QuoteID" required="Y" />
      <field name="Account" required="N" />
      <field name="TransactTime" required="N" />
      <group name="NoQuoteEntries" required="Y">
        <field name="Symbol" required="Y" />
        <field name="BidPx" required="N" />
        <field name="BidSize" required="N" />
        <field name="OfferPx" required="N" />
        <field name="OfferSize" required="N" />
      </group>
    </message>
    <message name="BulkQuoteAck" msgtype="UJ" msgcat="app">
      <field name="QuoteID" required="Y" />
      <field name="QuoteStatus" required="Y" />
      <field name="ErrorCode" required="N" />
      <field name="Text" required="N" />
      <group name="NoQuoteEntries" required="N">
        <field name="Symbol" required="Y" />
        <field name="BidErrorCode" required="N" />
        <field name="OfferErrorCode" required="N" />
        <field name="QuoteEntryText" required="N" />
      </group>
    </message>
    <message name="AskForQuote" msgtype="UL" msgcat="app">
      <field name="Symbol" required="Y" />
      <field name="AFQReason" required="Y" />
    </message>
    <message name="RequestForExecution" msgtype="UM" msgcat="app">
      <field name="Symbol" required="Y" />
    </message>
    <message name="StartOneSideOnly" msgtype="UO" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="OneSideOnly" required="Y" />
      <field name="TransactTime" required="N" />
    </message>
    <message name="StartOneSideOnlyAck" msgtype="UP" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="OneSideOnly" required="Y" />
      <field name="QuoteStatus" required="Y" />
      <field name="ErrorCode" required="N" />
      <field name="Text" required="N" />
    </message>
    <message name="OneSideOnlyNotice" msgtype="UV" msgcat="app">
      <field name="Symbol" required="Y" />
      <field name="OneSideOnly" required="Y" />
      <field name="OneSideStatus" required="Y" />
    </message>
  </messages>
  <trailer>
    <field name="SignatureLength" required="N" />
    <field name="Signature" required="N" />
    <field name="CheckSum" required="Y" />
  </trailer>
  <components />
  <fields>
    <field number="1" name="Account" type="STRING" />
    <field number="6" name="AvgPx" type="PRICE" />
    <field number="7" name="BeginSeqNo" type="INT" />
    <field number="8" name="BeginString" type="STRING" />
    <field number="9" name="BodyLength" type="INT" />
    <field number="10" name="CheckSum" type="STRING" />
    <field number="11" name="ClOrdID" type="STRING" />
    <field number="12" name="Commission" type="AMT" />
    <field number="13" name="CommType" type="CHAR">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
    </field>
    <field number="14" name="CumQty" type="QTY" />
    <field number="15" name="Currency" type="CURRENCY" />
    <field number="16" name="EndSeqNo" type="INT" />
    <field number="17" name="ExecID" type="STRING" />
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="C" description="VALUE_C" />
      <value enum="D" description="VALUE_D" />
      <value enum="E" description="VALUE_E" />
      <value enum="F" description="VALUE_F" />
      <value enum="G" description="VALUE_G" />
      <value enum="I" description="VALUE_I" />
      <value enum="L" description="VALUE_L" />
      <value enum="M" description="VALUE_M" />
      <value enum="N" description="VALUE_N" />
      <value enum="O" description="VALUE_O" />
      <value enum="P" description="VALUE_P" />
      <value enum="R" description="VALUE_R" />
      <value enum="S" description="VALUE_S" />
      <value enum="T" description="VALUE_T" />
      <value enum="U" description="VALUE_U" />
      <value enum="V" description="VALUE_V" />
      <value enum="W" description="VALUE_W" />
    </field>
    <field number="19" name="ExecRefID" type="STRING" />
    <field number="20" name="ExecTransType" type="CHAR">
      <value enum="0" description="NEW" />
      <value enum="1" description="CANCEL" />
      <value enum="2" description="CORRECT" />
      <value enum="3" description="STATUS" />
    </field>
    <field number="21" name="HandlInst" type="CHAR">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
    </field>
    <field number="22" name="IDSource" type="STRING">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
    </field>
    <field number="23" name="IOIid" type="STRING" />
    <field number="31" name="LastPx" type="PRICE" />
    <field number="32" name="LastShares" type="QTY" />
    <field number="34" name="MsgSeqNum" type="INT" />
    <field number="35" name="MsgType" type="STRING">
      <value enum="0" description="Heartbeat" />
      <value enum="1" description="TestRequest" />
      <value enum="2" description="ResendRequest" />
      <value enum="3" description="Reject" />
      <value enum="4" description="SequenceReset" />
      <value enum="5" description="Logout" />
      <value enum="A" description="Logon" />
      <value enum="D" description="NewOrderSingle" />
      <value enum="F" description="OrderCancelRequest" />
      <value enum="G" description="OrderCancelReplaceRequest" />
      <value enum="H" description="OrderStatusRequest" />
      <value enum="8" description="ExecutionReport" />
      <value enum="9" description="OrderCancelReject" />
      <value enum="g" description="TradingSessionStatusRequest" />
      <value enum="h" description="TradingSessionStatus" />
      <value enum="j" description="BusinessMessageReject" />
      <value enum="q" description="OrderMassCancelRequest" />
      <value enum="r" description="OrderMassCancelReport" />
      <value enum="AF" description="OrderMassStatusRequest" />
      <value enum="U18" description="OwnershipRequest" />
      <value enum="UB" description="BulkQuote" />
      <value enum="UJ" description="BulkQuoteAck" />
      <value enum="UL" description="AskForQuote" />
      <value enum="UM" description="RequestForExecution" />
      <value enum="UO" description="StartOneSideOnly" />
      <value enum="UP" description="StartOneSideOnlyAck" />
      <value enum="UV" description="OneSideOnlyNotice" />
    </field>
    <field number="36" name="NewSeqNo" type="INT" />
    <field number="37" name="OrderID" type="STRING" />
    <field number="38" name="OrderQty" type="QTY" />
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="NEW" />
      <value enum="1" description="PARTIALLY_FILLED" />
      <value enum="2" description="FILLED" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="CANCELED" />
      <value enum="5" description="REPLACED" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="REJECTED" />
      <value enum="9" description="VALUE_9" />
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="C" description="EXPIRED" />
      <value enum="D" description="VALUE_D" />
      <value enum="E" description="VALUE_E" />
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="MARKET" />
      <value enum="2" description="LIMIT" />
      <value enum="3" description="STOP" />
      <value enum="4" description="STOP_LIMIT" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="C" description="VALUE_C" />
      <value enum="D" description="VALUE_D" />
      <value enum="E" description="VALUE_E" />
      <value enum="F" description="VALUE_F" />
      <value enum="G" description="VALUE_G" />
      <value enum="H" description="VALUE_H" />
      <value enum="I" description="VALUE_I" />
      <value enum="K" description="MARKET_TO_LIMIT" />
      <value enum="P" description="PEGGED" />
      <value enum="W" description="RETAIL_LIQUIDITY_PROVIDER" />
    </field>
    <field number="41" name="OrigClOrdID" type="STRING" />
    <field number="43" name="PossDupFlag" type="BOOLEAN" />
    <field number="44" name="Price" type="PRICE" />
    <field number="45" name="RefSeqNum" type="INT" />
    <field number="47" name="Rule80A" type="CHAR">
      <value enum="1" description="CLIENT" />
      <value enum="2" description="HOUSE" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="C" description="VALUE_C" />
      <value enum="D" description="VALUE_D" />
      <value enum="E" description="VALUE_E" />
      <value enum="F" description="VALUE_F" />
      <value enum="H" description="VALUE_H" />
      <value enum="I" description="VALUE_I" />
      <value enum="J" description="VALUE_J" />
      <value enum="K" description="VALUE_K" />
      <value enum="L" description="VALUE_L" />
      <value enum="M" description="VALUE_M" />
      <value enum="N" description="VALUE_N" />
      <value enum="O" description="VALUE_O" />
      <value enum="P" description="PRINCIPAL" />
      <value enum="R" description="VALUE_R" />
      <value enum="S" description="VALUE_S" />
      <value enum="T" description="VALUE_T" />
      <value enum="U" description="VALUE_U" />
      <value enum="W" description="VALUE_W" />
      <value enum="X" description="VALUE_X" />
      <value enum="Y" description="VALUE_Y" />
      <value enum="Z" description="VALUE_Z" />
    </field>
    <field number="48" name="SecurityID" type="STRING" />
    <field number="49" name="SenderCompID" type="STRING" />
    <field number="50" name="SenderSubID" type="STRING" />
    <field number="52" name="SendingTime" type="UTCTIMESTAMP" />
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="BUY" />
      <value enum="2" description="SELL" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="CROSS" />
      <value enum="9" description="VALUE_9" />
    </field>
    <field number="55" name="Symbol" type="STRING" />
    <field number="56" name="TargetCompID" type="STRING" />
    <field number="57" name="TargetSubID" type="STRING" />
    <field number="58" name="Text" type="STRING" />
    <field number="59" name="TimeInForce" type="CHAR">
      <value enum="0" description="DAY" />
      <value enum="1" description="GOOD_TILL_CANCEL" />
      <value enum="2" description="AT_THE_OPENING" />
      <value enum="3" description="IMMEDIATE_OR_CANCEL" />
      <value enum="4" description="FILL_OR_KILL" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="GOOD_TILL_DATE" />
    </field>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP" />
    <field number="63" name="SettlmntTyp" type="CHAR">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
    </field>
    <field number="64" name="FutSettDate" type="LOCALMKTDATE" />
    <field number="65" name="SymbolSfx" type="STRING" />
    <field number="66" name="ListID" type="STRING" />
    <field number="76" name="ExecBroker" type="STRING" />
    <field number="77" name="OpenClose" type="CHAR">
      <value enum="C" description="VALUE_C" />
      <value enum="O" description="VALUE_O" />
    </field>
    <field number="78" name="NoAllocs" type="INT" />
    <field number="79" name="AllocAccount" type="STRING" />
    <field number="80" name="AllocShares" type="QTY" />
    <field number="81" name="ProcessCode" type="CHAR">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
    </field>
    <field number="89" name="Signature" type="DATA" />
    <field number="90" name="SecureDataLen" type="LENGTH" />
    <field number="91" name="SecureData" type="DATA" />
    <field number="93" name="SignatureLength" type="LENGTH" />
    <field number="95" name="RawDataLength" type="LENGTH" />
    <field number="96" name="RawData" type="DATA" />
    <field number="97" name="PossResend" type="BOOLEAN" />
    <field number="98" name="EncryptMethod" type="INT">
      <value enum="0" description="NONE" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
    </field>
    <field number="99" name="StopPx" type="PRICE" />
    <field number="100" name="ExDestination" type="EXCHANGE" />
    <field number="102" name="CxlRejReason" type="INT">
      <value enum="0" description="TOO_LATE" />
      <value enum="1" description="UNKNOWN_ORDER" />
      <value enum="2" description="BROKER_OPTION" />
      <value enum="3" description="VALUE_3" />
    </field>
    <field number="103" name="OrdRejReason" type="INT">
      <value enum="0" description="BROKER_OPTION" />
      <value enum="1" description="UNKNOWN_SYMBOL" />
      <value enum="2" description="EXCHANGE_CLOSED" />
      <value enum="3" description="EXCEEDS_LIMIT" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="UNKNOWN_ORDER" />
      <value enum="6" description="DUPLICATE_ORDER" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
    </field>
    <field number="106" name="Issuer" type="STRING" />
    <field number="107" name="SecurityDesc" type="STRING" />
    <field number="108" name="HeartBtInt" type="INT" />
    <field number="109" name="ClientID" type="STRING" />
    <field number="110" name="MinQty" type="QTY" />
    <field number="111" name="MaxFloor" type="QTY" />
    <field number="112" name="TestReqID" type="STRING" />
    <field number="114" name="LocateReqd" type="BOOLEAN" />
    <field number="115" name="OnBehalfOfCompID" type="STRING" />
    <field number="116" name="OnBehalfOfSubID" type="STRING" />
    <field number="117" name="QuoteID" type="STRING" />
    <field number="120" name="SettlCurrency" type="CURRENCY" />
    <field number="121" name="ForexReq" type="BOOLEAN" />
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP" />
    <field number="123" name="GapFillFlag" type="BOOLEAN" />
    <field number="126" name="ExpireTime" type="UTCTIMESTAMP" />
    <field number="128" name="DeliverToCompID" type="STRING" />
    <field number="129" name="DeliverToSubID" type="STRING" />
    <field number="132" name="BidPx" type="PRICE" />
    <field number="133" name="OfferPx" type="PRICE" />
    <field number="134" name="BidSize" type="QTY" />
    <field number="135" name="OfferSize" type="QTY" />
    <field number="140" name="PrevClosePx" type="PRICE" />
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN" />
    <field number="142" name="SenderLocationID" type="STRING" />
    <field number="143" name="TargetLocationID" type="STRING" />
    <field number="144" name="OnBehalfOfLocationID" type="STRING" />
    <field number="145" name="DeliverToLocationID" type="STRING" />
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW" />
      <value enum="1" description="PARTIAL_FILL" />
      <value enum="2" description="FILL" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="CANCELED" />
      <value enum="5" description="REPLACE" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="REJECTED" />
      <value enum="9" description="VALUE_9" />
      <value enum="A" description="VALUE_A" />
      <value enum="B" description="VALUE_B" />
      <value enum="C" description="EXPIRED" />
      <value enum="D" description="RESTATED" />
      <value enum="E" description="VALUE_E" />
    </field>
    <field number="151" name="LeavesQty" type="QTY" />
    <field number="152" name="CashOrderQty" type="QTY" />
    <field number="167" name="SecurityType" type="STRING">
      <value enum="?" description="VALUE__" />
      <value enum="BA" description="VALUE_BA" />
      <value enum="CB" description="VALUE_CB" />
      <value enum="CD" description="VALUE_CD" />
      <value enum="CMO" description="VALUE_CMO" />
      <value enum="CORP" description="VALUE_CORP" />
      <value enum="CP" description="VALUE_CP" />
      <value enum="CPP" description="VALUE_CPP" />
      <value enum="CS" description="VALUE_CS" />
      <value enum="FHA" description="VALUE_FHA" />
      <value enum="FHL" description="VALUE_FHL" />
      <value enum="FN" description="VALUE_FN" />
      <value enum="FOR" description="VALUE_FOR" />
      <value enum="FUT" description="VALUE_FUT" />
      <value enum="GN" description="VALUE_GN" />
      <value enum="GOVT" description="VALUE_GOVT" />
      <value enum="IET" description="VALUE_IET" />
      <value enum="MF" description="VALUE_MF" />
      <value enum="MIO" description="VALUE_MIO" />
      <value enum="MPO" description="VALUE_MPO" />
      <value enum="MPP" description="VALUE_MPP" />
      <value enum="MPT" description="VALUE_MPT" />
      <value enum="MUNI" description="VALUE_MUNI" />
      <value enum="NONE" description="VALUE_NONE" />
      <value enum="OPT" description="VALUE_OPT" />
      <value enum="PS" description="VALUE_PS" />
      <value enum="RP" description="VALUE_RP" />
      <value enum="RVRP" description="VALUE_RVRP" />
      <value enum="SL" description="VALUE_SL" />
      <value enum="TD" description="VALUE_TD" />
      <value enum="USTB" description="VALUE_USTB" />
      <value enum="WAR" description="VALUE_WAR" />
      <value enum="ZOO" description="VALUE_ZOO" />
    </field>
    <field number="168" name="EffectiveTime" type="UTCTIMESTAMP" />
    <field number="192" name="OrderQty2" type="QTY" />
    <field number="193" name="FutSettDate2" type="LOCALMKTDATE" />
    <field number="200" name="MaturityMonthYear" type="MONTHYEAR" />
    <field number="201" name="PutOrCall" type="INT">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
    </field>
    <field number="202" name="StrikePrice" type="PRICE" />
    <field number="203" name="CoveredOrUncovered" type="INT">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
    </field>
    <field number="204" name="CustomerOrFirm" type="INT">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
    </field>
    <field number="205" name="MaturityDay" type="DAYOFMONTH" />
    <field number="206" name="OptAttribute" type="CHAR" />
    <field number="207" name="SecurityExchange" type="EXCHANGE" />
    <field number="210" name="MaxShow" type="QTY" />
    <field number="211" name="PegDifference" type="PRICEOFFSET" />
    <field number="212" name="XmlDataLen" type="LENGTH" />
    <field number="213" name="XmlData" type="DATA" />
    <field number="223" name="CouponRate" type="FLOAT" />
    <field number="231" name="ContractMultiplier" type="FLOAT" />
    <field number="263" name="SubscriptionRequestType" type="CHAR">
      <value enum="0" description="SNAPSHOT" />
      <value enum="1" description="SUBSCRIBE" />
      <value enum="2" description="UNSUBSCRIBE" />
    </field>
    <field number="295" name="NoQuoteEntries" type="INT" />
    <field number="297" name="QuoteStatus" type="INT">
      <value enum="0" description="ACCEPTED" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="REJECTED" />
    </field>
    <field number="325" name="UnsolicitedIndicator" type="BOOLEAN" />
    <field number="335" name="TradSesReqID" type="STRING" />
    <field number="336" name="TradingSessionID" type="STRING" />
    <field number="338" name="TradSesMethod" type="INT">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
    </field>
    <field number="339" name="TradSesMode" type="INT">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
    </field>
    <field number="340" name="TradSesStatus" type="INT">
      <value enum="1" description="HALTED" />
      <value enum="2" description="OPEN" />
      <value enum="3" description="CLOSED" />
      <value enum="4" description="PRE_OPEN" />
      <value enum="5" description="PRE_CLOSE" />
    </field>
    <field number="347" name="MessageEncoding" type="STRING">
      <value enum="EUC-JP" description="VALUE_EUC_JP" />
      <value enum="ISO-2022-JP" description="VALUE_ISO_2022_JP" />
      <value enum="Shift_JIS" description="VALUE_Shift_JIS" />
      <value enum="UTF-8" description="VALUE_UTF_8" />
    </field>
    <field number="348" name="EncodedIssuerLen" type="LENGTH" />
    <field number="349" name="EncodedIssuer" type="DATA" />
    <field number="350" name="EncodedSecurityDescLen" type="LENGTH" />
    <field number="351" name="EncodedSecurityDesc" type="DATA" />
    <field number="354" name="EncodedTextLen" type="LENGTH" />
    <field number="355" name="EncodedText" type="DATA" />
    <field number="369" name="LastMsgSeqNumProcessed" type="INT" />
    <field number="370" name="OnBehalfOfSendingTime" type="UTCTIMESTAMP" />
    <field number="371" name="RefTagID" type="INT" />
    <field number="372" name="RefMsgType" type="STRING" />
    <field number="373" name="SessionRejectReason" type="INT">
      <value enum="0" description="INVALID_TAG" />
      <value enum="1" description="REQUIRED_TAG_MISSING" />
      <value enum="2" description="TAG_NOT_FOR_THIS_MESSAGE" />
      <value enum="3" description="UNDEFINED_TAG" />
      <value enum="4" description="TAG_WITHOUT_VALUE" />
      <value enum="5" description="VALUE_OUT_OF_RANGE" />
      <value enum="6" description="INCORRECT_FORMAT" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="COMP_ID_PROBLEM" />
      <value enum="10" description="SENDING_TIME_ACCURACY" />
      <value enum="11" description="INVALID_MSG_TYPE" />
    </field>
    <field number="376" name="ComplianceID" type="STRING" />
    <field number="377" name="SolicitedFlag" type="BOOLEAN" />
    <field number="378" name="ExecRestatementReason" type="INT">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="REPRICING" />
      <value enum="4" description="BROKER_OPTION" />
      <value enum="5" description="VALUE_5" />
    </field>
    <field number="379" name="BusinessRejectRefID" type="STRING" />
    <field number="380" name="BusinessRejectReason" type="INT">
      <value enum="0" description="OTHER" />
      <value enum="1" description="UNKNOWN_ID" />
      <value enum="2" description="UNKNOWN_SECURITY" />
      <value enum="3" description="UNSUPPORTED_MESSAGE_TYPE" />
      <value enum="4" description="APPLICATION_NOT_AVAILABLE" />
      <value enum="5" description="FIELD_MISSING" />
    </field>
    <field number="383" name="MaxMessageSize" type="INT" />
    <field number="384" name="NoMsgTypes" type="INT" />
    <field number="385" name="MsgDirection" type="CHAR">
      <value enum="R" description="VALUE_R" />
      <value enum="S" description="VALUE_S" />
    </field>
    <field number="386" name="NoTradingSessions" type="INT" />
    <field number="388" name="DiscretionInst" type="CHAR">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
    </field>
    <field number="389" name="DiscretionOffset" type="PRICEOFFSET" />
    <field number="427" name="GTBookingInst" type="INT">
      <value enum="0" description="VALUE_0" />
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="VALUE_2" />
    </field>
    <field number="432" name="ExpireDate" type="LOCALMKTDATE" />
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="CANCEL" />
      <value enum="2" description="REPLACE" />
    </field>
    <field number="439" name="ClearingFirm" type="STRING" />
    <field number="440" name="ClearingAccount" type="STRING" />
    <field number="530" name="MassCancelRequestType" type="CHAR">
      <value enum="1" description="ONE_SYMBOL" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="ALL" />
    </field>
    <field number="531" name="MassCancelResponse" type="CHAR">
      <value enum="0" description="REFUSED" />
      <value enum="1" description="ONE_SYMBOL" />
      <value enum="7" description="ALL" />
    </field>
    <field number="532" name="MassCancelRejectReason" type="INT">
      <value enum="0" description="NOT_SUPPORTED" />
      <value enum="1" description="UNKNOWN_SYMBOL" />
      <value enum="99" description="OTHER" />
    </field>
    <field number="533" name="TotalAffectedOrders" type="INT" />
    <field number="553" name="Username" type="STRING" />
    <field number="554" name="Password" type="STRING" />
    <field number="584" name="MassStatusReqID" type="STRING" />
    <field number="585" name="MassStatusReqType" type="INT">
      <value enum="1" description="ONE_SYMBOL" />
      <value enum="2" description="VALUE_2" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="6" description="VALUE_6" />
      <value enum="7" description="ALL" />
      <value enum="8" description="VALUE_8" />
    </field>
    <field number="911" name="TotNumReports" type="INT" />
    <field number="912" name="LastRptRequested" type="BOOLEAN" />
    <field number="1094" name="PegPriceType" type="INT">
      <value enum="1" description="VALUE_1" />
      <value enum="2" description="MID_PRICE" />
      <value enum="3" description="VALUE_3" />
      <value enum="4" description="VALUE_4" />
      <value enum="5" description="VALUE_5" />
      <value enum="7" description="VALUE_7" />
      <value enum="8" description="VALUE_8" />
      <value enum="9" description="VALUE_9" />
    </field>
    <field number="2362" name="SelfMatchPreventionID" type="STRING" />
    <field number="2523" name="CrossedIndicator" type="INT">
      <value enum="1001" description="STRUCTURED" />
      <value enum="1002" description="ERROR_CORRECTION" />
      <value enum="1003" description="TWAP_VWAP" />
      <value enum="1004" description="BLOCK" />
    </field>
    <field number="6399" name="AccountCode" type="INT">
      <value enum="1" description="CLIENT" />
      <value enum="2" description="HOUSE" />
      <value enum="4" description="RETAIL_ORGANISATION" />
      <value enum="5" description="ASSIGNED_BROKER" />
      <value enum="6" description="LIQUIDITY_PROVIDER" />
      <value enum="7" description="RELATED_PARTY" />
      <value enum="8" description="STRUCTURED_PRODUCT_MARKET_MAKER" />
    </field>
    <field number="9730" name="LiquidityIndicator" type="CHAR">
      <value enum="A" description="RESTING" />
      <value enum="R" description="AGGRESSOR" />
      <value enum="O" description="AUCTION" />
    </field>
    <field number="9934" name="BidErrorCode" type="INT" />
    <field number="9935" name="OfferErrorCode" type="INT" />
    <field number="9936" name="QuoteEntryText" type="STRING" />
    <field number="9939" name="AFQReason" type="CHAR">
      <value enum="M" description="MINUTES_TO_OPENING" />
      <value enum="S" description="SECONDS_TO_OPENING" />
      <value enum="A" description="CANCELLED_BY_LP" />
      <value enum="C" description="CANCELLED_BY_OPERATOR" />
      <value enum="X" description="EXHAUSTED" />
      <value enum="R" description="REPEAT" />
    </field>
    <field number="9955" name="ErrorCode" type="INT" />
    <field number="9970" name="OneSideOnly" type="CHAR">
      <value enum="A" description="BID_ONLY" />
      <value enum="V" description="OFFER_ONLY" />
    </field>
    <field number="9971" name="OneSideStatus" type="CHAR">
      <value enum="B" description="BEGINS" />
      <value enum="E" description="ENDS" />
    </field>
    <field number="20052" name="DarkExecutionInstruction" type="MULTIPLEVALUESTRING">
      <value enum="0" description="NO" />
      <value enum="1" description="YES" />
    </field>
    <field number="21004" name="OrderPriority" type="INT" />
    <field number="21010" name="TradeType" type="INT">
      <value enum="1" description="ORDINARY" />
      <value enum="5" description="CROSS" />
      <value enum="33" description="DARK" />
      <value enum="106" description="RLP" />
    </field>
    <field number="21015" name="STPAggressorIndicator" type="INT">
      <value enum="0" description="CANCEL_RESTING" />
      <value enum="1" description="CANCEL_INCOMING" />
      <value enum="2" description="CANCEL_BOTH" />
    </field>
    <field number="35487" name="RoutingInstruction" type="INT">
      <value enum="0" description="NONE" />
      <value enum="1" description="RETAIL" />
    </field>
  </fields>
</fix>
