//! What the plots, the figures and the meters show.

pub mod acoustics;
pub mod levels;
pub mod picture;
pub mod pictures;
pub mod routing;
