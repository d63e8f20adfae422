"""Cheap proposals for a certificate. Nothing here is trusted."""
