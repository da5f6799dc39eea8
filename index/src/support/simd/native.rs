//! A processor that no other file here serves. The portable scanner does all the work.

use super::Simd;

#[derive(Clone, Copy)]
pub(crate) enum Native {}

#[rustfmt::skip]
impl Simd for Native {
    type Bytes = ();

    fn detect() -> Option<Self> { None }
    fn load(self, _: &[u8; 32]) {}
    fn splat(self, _: u8) {}
    fn equal(self, (): (), (): ()) {}
    fn close(self, (): (), (): (), (): ()) {}
    fn look_up(self, (): (), (): ()) {}
    fn mask(self, (): ()) -> u32 { match self {} }
    fn any(self, _: [(); 2]) -> bool { match self {} }
}

/// The offset of the first apostrophe, or 32.
pub(crate) fn first_apostrophe(bytes: &[u8; 32]) -> usize {
    memchr::memchr(b'\'', bytes).unwrap_or(32)
}
