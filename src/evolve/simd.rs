//! The instruction set, chosen when the program runs.

use crate::error::{Error, Result};
use crate::math::lanes::{self, Lanes};

/// Work that can be compiled for any instruction set. Its `run` must be `#[inline(always)]`.
pub trait Job {
    fn run<L: Lanes>(self, lanes: L);
}

/// Starts to bring a line into the second-level cache, where stable Rust can ask for that.
#[inline(always)]
pub fn prefetch(_address: *const i8) {
    // SAFETY: a prefetch is a hint, and cannot fault on any address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address);
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum SimdLevel {
    #[cfg(all(target_arch = "x86_64", simd = "avx512"))]
    Avx512(pulp::x86::V4),
    #[cfg(all(target_arch = "x86_64", simd = "avx2"))]
    Avx2(pulp::x86::V3),
    #[cfg(all(target_arch = "aarch64", simd = "neon"))]
    Neon(pulp::aarch64::Neon),
    #[cfg(simd = "scalar")]
    Scalar,
}

/// `pulp` inlines this, unlike a closure, into the function that enables the instructions.
struct Call<J, L>(J, L);

impl<J: Job, L: Lanes> pulp::NullaryFnOnce for Call<J, L> {
    type Output = ();

    #[inline(always)]
    fn call(self) {
        self.0.run(self.1);
    }
}

impl SimdLevel {
    /// The widest first.
    pub fn available() -> Vec<Self> {
        let levels = [
            #[cfg(all(target_arch = "x86_64", simd = "avx512"))]
            pulp::x86::V4::try_new().map(Self::Avx512),
            #[cfg(all(target_arch = "x86_64", simd = "avx2"))]
            pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(all(target_arch = "aarch64", simd = "neon"))]
            pulp::aarch64::Neon::try_new().map(Self::Neon),
            #[cfg(simd = "scalar")]
            Some(Self::Scalar),
        ];
        levels.into_iter().flatten().collect()
    }

    /// The level of that name, or the widest.
    pub fn choose(name: Option<&str>) -> Result<Self> {
        let available = Self::available();
        available.iter().copied().find(|level| name.is_none_or(|name| name == level.name())).ok_or_else(|| {
            let names: Vec<_> = available.iter().map(|level| level.name()).collect();
            let asked = name.unwrap_or_default();
            Error::BadInput(format!("parallel.simd = {asked:?}: this processor has only {}", names.join(", ")))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(all(target_arch = "x86_64", simd = "avx512"))]
            Self::Avx512(_) => "avx512",
            #[cfg(all(target_arch = "x86_64", simd = "avx2"))]
            Self::Avx2(_) => "avx2",
            #[cfg(all(target_arch = "aarch64", simd = "neon"))]
            Self::Neon(_) => "neon",
            #[cfg(simd = "scalar")]
            Self::Scalar => "scalar",
        }
    }

    /// The numbers in a vector.
    pub fn lanes(self) -> usize {
        struct Count<'a>(&'a mut usize);
        impl Job for Count<'_> {
            fn run<L: Lanes>(self, _: L) {
                *self.0 = L::WIDTH;
            }
        }
        let mut lanes = 0;
        self.run(Count(&mut lanes));
        lanes
    }

    pub fn run(self, job: impl Job) {
        match self {
            #[cfg(all(target_arch = "x86_64", simd = "avx512"))]
            Self::Avx512(simd) => simd.vectorize(Call(job, lanes::Wide(simd))),
            #[cfg(all(target_arch = "x86_64", simd = "avx2"))]
            Self::Avx2(simd) => simd.vectorize(Call(job, lanes::Wide(simd))),
            #[cfg(all(target_arch = "aarch64", simd = "neon"))]
            Self::Neon(simd) => simd.vectorize(Call(job, lanes::Wide(simd))),
            #[cfg(simd = "scalar")]
            Self::Scalar => {
                // Without the instruction, a fused multiply-add is a library call: the same bits, far slower.
                #[cfg(target_arch = "x86_64")]
                if let Some(simd) = pulp::x86::V3::try_new() {
                    return simd.vectorize(Call(job, lanes::Single));
                }
                job.run(lanes::Single);
            }
        }
    }
}
