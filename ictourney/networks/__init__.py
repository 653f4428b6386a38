"""Networks: read them, generate them, and split them into groups."""
