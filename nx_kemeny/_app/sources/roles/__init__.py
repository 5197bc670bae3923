"""The second stage: which rows count, and which columns play which part."""
