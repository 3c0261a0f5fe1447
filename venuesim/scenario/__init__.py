"""Scenarios: files of actions and expectations, played against a real venue process."""
