//! Bytes to samples and back, whole or streamed.
