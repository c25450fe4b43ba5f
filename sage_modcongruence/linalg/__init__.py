"""Exact linear algebra that knows nothing of modular forms. All of it is private."""
