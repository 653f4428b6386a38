"""Markets: what agents can do, and what units then buy."""
