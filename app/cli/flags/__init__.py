"""The arguments of each command. Each imports its own models, so that no --help waits for another's."""
