"""What many kinds of study share, written once. Sizes, losses, effects and the hypothesis are always there."""
