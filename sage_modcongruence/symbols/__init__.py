"""Modular symbols for any subgroup of GL2(Z/N), or of finite index in SL2(Z)."""
