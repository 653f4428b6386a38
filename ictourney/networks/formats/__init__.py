"""One reader for each format. Each gives a `Listing`, which `networks/build.py` turns into a `Network`."""
