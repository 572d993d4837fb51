"""The searches for shops of thousands of jobs: a tuned dispatching rule, and then windows."""
