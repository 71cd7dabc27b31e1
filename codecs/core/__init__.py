"""What every layer shares: the model, jobs, limits, errors, options, and bytes in and out."""
