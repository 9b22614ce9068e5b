"""Weeks in the life of random shops, with every published plan checked for sense."""
