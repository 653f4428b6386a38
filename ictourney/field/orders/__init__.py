"""Reading a shop's export: from its lines to one outcome for each customer."""
