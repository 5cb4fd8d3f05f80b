"""The agent whose selection advice is the exact odds of survival."""
