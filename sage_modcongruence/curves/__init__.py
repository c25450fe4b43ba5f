"""Modular curves and their Jacobians."""
