"""Brandt modules and supersingular modules."""
