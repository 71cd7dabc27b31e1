"""What routes share: intake, replies, problems, the description of the API, and middleware."""
