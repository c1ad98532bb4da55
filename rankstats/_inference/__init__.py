"""What procedures share: from a statistic to its p-value, from a critical value to limits,
resampling, adjustment, and the base results.
"""
