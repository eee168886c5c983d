//! Treating denormal numbers as zero. Many processors take a hundred cycles over each one, and
//! hosts differ in whether they flush them, which would make the output depend on the host.

/// Flushes denormal operands and results on this thread until it is dropped.
///
/// Only hold it around vector kernels: the compiler folds constants as if it were not there.
pub(crate) struct FlushDenormals {
    saved: control::Word,
}

impl FlushDenormals {
    #[inline]
    pub(crate) fn new() -> Self {
        let saved = control::read();
        if saved & control::FLUSH != control::FLUSH {
            control::write(saved | control::FLUSH);
        }
        Self { saved }
    }
}

impl Drop for FlushDenormals {
    #[inline]
    fn drop(&mut self) {
        if self.saved & control::FLUSH != control::FLUSH {
            control::write(self.saved);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    pub type Word = u32;
    /// MXCSR's flush-to-zero and denormals-are-zero bits.
    pub const FLUSH: Word = 1 << 15 | 1 << 6;

    #[inline]
    pub fn read() -> Word {
        let mut word = 0;
        // SAFETY: stores four bytes into `word`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        word
    }

    #[inline]
    pub fn write(word: Word) {
        // SAFETY: the word came from `read`, and differs at most in how denormals are rounded.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    pub type Word = u64;
    /// FPCR's flush-to-zero bit.
    pub const FLUSH: Word = 1 << 24;

    #[inline]
    pub fn read() -> Word {
        let word;
        // SAFETY: only reads the register.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags)) };
        word
    }

    #[inline]
    pub fn write(word: Word) {
        // SAFETY: the word came from `read`, and differs at most in how denormals are rounded.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack, preserves_flags)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub type Word = u8;
    pub const FLUSH: Word = 1;

    pub fn read() -> Word {
        FLUSH
    }

    pub fn write(_: Word) {}
}
