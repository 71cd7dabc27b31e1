"""Each route takes the input, runs the job and sends the result."""
