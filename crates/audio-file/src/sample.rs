/// A type that audio is read as and written from: `f32` or `f64`.
pub trait Sample: Copy + Default + Into<f64> + Send + Sync + 'static + sealed::Sealed {}

impl Sample for f32 {}
impl Sample for f64 {}

pub(crate) mod sealed {
    pub trait Sealed {
        fn of_f32(value: f32) -> Self;
        fn of_f64(value: f64) -> Self;
        /// From an integer whose full scale is 2^31.
        fn of_i32(value: i32) -> Self;
        fn as_f32(&self) -> f32;
        fn finite(&self) -> bool;
    }

    macro_rules! float {
        ($type:ty) => {
            impl Sealed for $type {
                #[inline]
                fn of_f32(value: f32) -> Self {
                    value as Self
                }
                #[inline]
                fn of_f64(value: f64) -> Self {
                    value as Self
                }
                #[inline]
                fn of_i32(value: i32) -> Self {
                    value as Self / (1u32 << 31) as Self
                }
                #[inline]
                fn as_f32(&self) -> f32 {
                    *self as f32
                }
                #[inline]
                fn finite(&self) -> bool {
                    self.is_finite()
                }
            }
        };
    }

    float!(f32);
    float!(f64);
}
