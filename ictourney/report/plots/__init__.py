"""What all plots share. Each job draws its own on a `Canvas`."""
