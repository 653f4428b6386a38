"""Errors, tables, random streams, threads, plug-ins and workers. It knows nothing of trials."""
