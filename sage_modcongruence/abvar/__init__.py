"""Modular abelian varieties: homomorphisms, isogenies, and the quantities of the BSD formula."""
