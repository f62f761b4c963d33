//! Routes to choose from, for a decision that is made outside the engine.
