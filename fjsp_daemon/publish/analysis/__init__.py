"""What a plan says about its shop: why jobs are late, the critical path, and the loads."""
