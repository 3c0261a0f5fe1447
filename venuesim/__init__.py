"""An exchange simulator that brokers and issuers test against over FIX 4.2."""
