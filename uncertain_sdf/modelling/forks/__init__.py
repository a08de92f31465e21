"""Forks and their branches, of which event trees and human tasks are made."""
