"""What every other part stands on: files, the console and Laplace's transform."""
