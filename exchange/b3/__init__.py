"""B3's rules for cross orders, and its retail liquidity provider (RLP) orders."""
