//! Estimates, progress and interruption.
