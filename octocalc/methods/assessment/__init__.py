"""VPA, per recruit, and the gain or loss from each rule."""
