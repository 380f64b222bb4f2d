"""Huff's rule, fitted to the sales of today's stores."""
