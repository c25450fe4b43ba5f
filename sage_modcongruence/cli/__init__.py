"""The ``modcongruence`` command."""
