"""Graphs: `formats/` reads them, and `cascades/` spreads word through them."""
