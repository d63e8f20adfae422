"""A simulation's report as words, tables and plots. matplotlib and rich load only when one is made."""
