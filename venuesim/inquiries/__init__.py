"""Market data and reference data over FIX: where the gateway's sessions meet the public view."""
