"""A result's folder. It is locked while a job runs, and gets all of its files or none."""
