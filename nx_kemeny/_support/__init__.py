"""What every layer uses: types, checks, wording, progress and executors."""
