"""Error floors: the sets of bits that trap a decoder, and error rates too low to simulate."""
