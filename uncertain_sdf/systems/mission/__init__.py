"""The risk budget of a mission that is made of phases."""
