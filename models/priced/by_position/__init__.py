"""The relaxation for jobs that count alike: a path over the last job and its position."""
