"""Writing models as Open-PSA, in the part of the standard that SCRAM accepts."""
