"""q-expansions for any group: Eisenstein products, twist orbits, and the names of newforms."""
