//! Overhall's built-in spaces, all synthesised.
