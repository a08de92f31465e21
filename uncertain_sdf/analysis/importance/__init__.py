"""Which events and components matter: importance factors, their bounds and their order."""
