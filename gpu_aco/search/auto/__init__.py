"""How `auto` chooses between a GPU and the CPU: it sizes the work, and looks up the gain."""
