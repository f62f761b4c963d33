//! People's files are read as they meant them, or refused.
