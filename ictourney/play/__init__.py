"""One market, played: the `Game`, matches, and entries in processes of their own."""
