"""The agent for where the native part cannot be used: tasks, locks and sleeps, but no GIL."""
