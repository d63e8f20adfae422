"""`decode` and `verify`: their inputs, the pipeline, the levels of proof and the result."""
