"""The search: its settings, its loop, the update rules and the result."""
