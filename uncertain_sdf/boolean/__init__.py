"""From a Boolean formula to decision diagrams, their derivatives and their cut sets."""
