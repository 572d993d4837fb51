"""From a campaign's journal to a paper's tables, statistics and plots."""
