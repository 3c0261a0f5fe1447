"""The order-driven model: a lit book with auctions and price bands, and room for hidden books beside it."""
