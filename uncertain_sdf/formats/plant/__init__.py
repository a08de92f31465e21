"""A plant as engineers keep it: tables of safety functions, devices and LOPA scenarios."""
