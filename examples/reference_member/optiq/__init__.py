"""The same member over Optiq's OEG, for the profiles that can be taken there."""
