"""What a sample shows: intervals, tests, rival models, the posterior and the verdict."""
