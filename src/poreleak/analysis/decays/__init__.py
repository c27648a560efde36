"""The rate of a measured trace: its `window`, the `exponential` through that, and its `noise`."""
