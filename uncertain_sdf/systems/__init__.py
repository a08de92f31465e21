"""The kinds of model. Each states its measures as expressions, and leaves the rest to others."""
