"""A page in the browser that shows the designs side by side."""
