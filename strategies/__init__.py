"""The built-in strategies. Each uses the public API alone, so any of them can start a strategy of yours."""
