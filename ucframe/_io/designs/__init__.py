"""Reading tables of conditions, and writing and plotting designs."""
