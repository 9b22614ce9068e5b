"""A first draft of an adapter, from its exports."""
