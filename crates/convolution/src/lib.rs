//! Convolution: the textbook methods, and a zero-latency real-time engine.

pub mod methods;
