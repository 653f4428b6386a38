"""Real experiments: plan, assign and score them with the designs that the simulation tested."""
