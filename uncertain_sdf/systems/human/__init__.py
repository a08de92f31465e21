"""Human reliability, after THERP."""
