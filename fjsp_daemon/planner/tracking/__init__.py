"""What has happened in the shop by now."""
