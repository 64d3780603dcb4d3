"""The tramp trade: cargoes from any port to any other, on ships that are somewhere now."""
