"""Assessment from lengths: growth, catch curves, cohort analysis and yield."""
