//! Tests of the built bundles and command, from outside.
