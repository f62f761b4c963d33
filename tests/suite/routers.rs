//! Tie rules and the adaptive router, through the command.
