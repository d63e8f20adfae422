"""The `search` level: message passing for the witness itself, on SIMD lanes. It only proposes."""
