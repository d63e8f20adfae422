"""The costly levels of proof: the linear program, cuts from extra checks, and branch and cut."""
