"""The one likelihood: its maximum, whether that exists, and the intervals around it."""
