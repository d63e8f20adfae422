"""Designing a code: from a protograph to H, and its minimum distance."""
