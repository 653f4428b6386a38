"""A folder for each simulated job. The modules here are what those jobs share."""
