"""A shop's trial: from past orders and quotes to a hire, in money. It needs no network."""
