//! Where a speaker stands.

use Speaker::*;

/// Each row has a speaker's name, its bit in a WAV file's mask, and its azimuth and elevation after
/// ITU-R BS.2051.
macro_rules! speakers {
    ($($(#[$doc:meta])* $variant:ident: $name:literal, $mask:literal, $azimuth:literal, $elevation:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Speaker {
            $($(#[$doc])* $variant,)*
        }

        impl Speaker {
            pub const ALL: [Self; [$($name),*].len()] = [$($variant),*];

            fn row(self) -> (&'static str, u32, f64, f64) {
                [$(($name, $mask, $azimuth, $elevation)),*][self as usize]
            }
        }
    };
}

speakers! {
    Left: "L", 0x1, 30.0, 0.0;
    Right: "R", 0x2, -30.0, 0.0;
    Centre: "C", 0x4, 0.0, 0.0;
    Lfe: "LFE", 0x8, 0.0, 0.0;
    /// Of 5.0 and 5.1, between the side and the back.
    LeftSurround: "Ls", 0x10, 110.0, 0.0;
    RightSurround: "Rs", 0x20, -110.0, 0.0;
    LeftBack: "Lb", 0x10, 135.0, 0.0;
    RightBack: "Rb", 0x20, -135.0, 0.0;
    LeftSide: "Sl", 0x200, 90.0, 0.0;
    RightSide: "Sr", 0x400, -90.0, 0.0;
    TopFrontLeft: "Tfl", 0x1000, 45.0, 45.0;
    TopFrontRight: "Tfr", 0x4000, -45.0, 45.0;
    TopBackLeft: "Trl", 0x8000, 135.0, 45.0;
    TopBackRight: "Trr", 0x2_0000, -135.0, 45.0;
    BackCentre: "Cs", 0x100, 180.0, 0.0;
    LeftWide: "Lw", 0x40, 60.0, 0.0;
    RightWide: "Rw", 0x80, -60.0, 0.0;
    TopSideLeft: "Tsl", 0x1000, 90.0, 45.0;
    TopSideRight: "Tsr", 0x4000, -90.0, 45.0;
}

impl Speaker {
    /// Short and unique, such as "Ls". Saved states depend on it.
    pub fn name(self) -> &'static str {
        self.row().0
    }

    /// Its bit in a WAV file's mask, which does not tell the surrounds from the backs, nor the
    /// top sides from the top fronts.
    pub fn mask(self) -> u32 {
        self.row().1
    }

    /// In degrees from the front, towards the left.
    pub fn azimuth(self) -> f64 {
        self.row().2
    }

    /// In degrees above the ears.
    pub fn elevation(self) -> f64 {
        self.row().3
    }

    /// A unit vector: forwards, to the left, and up.
    pub fn direction(self) -> [f64; 3] {
        let (left, forwards) = self.azimuth().to_radians().sin_cos();
        let (up, level) = self.elevation().to_radians().sin_cos();
        [forwards * level, left * level, up]
    }

    pub fn is_front(self) -> bool {
        matches!(self, Left | Right | Centre | LeftWide | RightWide)
    }

    /// 1 on the left, -1 on the right, and 0 straight ahead or behind.
    pub fn side(self) -> f32 {
        (self.azimuth() % 180.0).clamp(-1.0, 1.0) as f32
    }

    pub fn is_top(self) -> bool {
        self.elevation() > 0.0
    }

    /// The same place on the other side.
    pub fn mirrored(self) -> Self {
        let is_opposite = |other: &Self| {
            (other.azimuth(), other.elevation()) == (-self.azimuth(), self.elevation())
        };
        Self::ALL
            .into_iter()
            .filter(|&other| other != self && self.azimuth() != 0.0)
            .find(is_opposite)
            .unwrap_or(self)
    }
}
