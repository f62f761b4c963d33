//! The library does what the command does.
