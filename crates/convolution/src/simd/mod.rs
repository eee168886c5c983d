//! The few vector operations that every kernel is written in, once for each instruction set.
//!
//! A value of a [`Simd`] type is proof that the processor has its instructions, which is what makes
//! the operations safe to call. They only compile to those instructions inside [`Simd::enabled`],
//! so everything between that call and an operation is `#[inline(always)]`.

#![allow(unsafe_code)]

mod arena;
mod denormals;
mod hints;
mod kernel;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
mod rows;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use arena::{Arena, Buffer};
pub(crate) use denormals::FlushDenormals;
pub use hints::{map_pages, prefetch};
pub(crate) use kernel::Task;
pub use kernel::{Kernel, vectorized};
#[cfg(test)]
pub(crate) use portable::Portable;
pub(crate) use rows::{Ring, Rows, parts, parts_mut};
pub(crate) use vector::{Simd, kernel};
