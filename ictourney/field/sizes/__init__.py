"""The ways in which `plan` looks for the smallest trial that meets a target."""
