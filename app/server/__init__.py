"""Starting and stopping; logs; metrics."""
