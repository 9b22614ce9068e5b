"""YAML files: shops, the config and trials."""
