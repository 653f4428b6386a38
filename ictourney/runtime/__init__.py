"""What every layer leans on: array types, random streams, threads, progress and caching."""
