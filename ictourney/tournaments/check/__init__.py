"""`check`: whether a plug-in, or a folder of entries, keeps to the rules."""
