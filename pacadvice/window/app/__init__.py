"""What all screens share: the context, the preferences, and the jobs that run in workers."""
