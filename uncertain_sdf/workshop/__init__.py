"""The elicitation workshop: experts answer in a browser, and the room sees the verdict move."""
