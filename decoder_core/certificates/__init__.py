"""The trusted core: the certificate, its exact checks, and the ledger that holds their verdicts."""
