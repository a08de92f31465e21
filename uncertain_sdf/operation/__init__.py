"""The plant's own test records, against the rates that a study assumed."""
