"""From a Boolean formula to decision diagrams. Nothing here knows of probabilities."""
