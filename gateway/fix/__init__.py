"""FIX as one protocol on the order manager. What differs between versions is in `versions`."""
