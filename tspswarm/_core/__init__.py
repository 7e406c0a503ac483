"""What every other part leans on: errors, compilation, random numbers, time and progress."""
