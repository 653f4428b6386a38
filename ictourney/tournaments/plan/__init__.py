"""`plan`: how large a trial must be."""
