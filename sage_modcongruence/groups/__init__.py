"""Subgroups of GL2(Z/N), their named families, coset tables and cusps."""
