"""The adapters of one shop. This is imported only once the daemon has an adapter."""
