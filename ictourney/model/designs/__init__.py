"""Designs assign units and compute a statistic; rules turn that into a winner."""
