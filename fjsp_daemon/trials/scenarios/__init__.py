"""The events of a replication, drawn before any policy acts."""
