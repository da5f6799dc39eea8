//! Reads parameters as exporters usually write them. `None` leaves the record to the general parser, so nothing
//! here decides what is valid.

use super::instance_id;
use super::text::string_end;

pub(crate) struct Cursor<'a> {
    bytes: &'a [u8],
    pub at: usize,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8], at: usize) -> Self {
        Self { bytes, at }
    }

    #[inline(always)]
    fn next_is(&self, byte: u8) -> bool {
        self.bytes.get(self.at) == Some(&byte)
    }

    #[inline(always)]
    fn take(&mut self, byte: u8) -> Option<()> {
        self.next_is(byte).then(|| self.at += 1)
    }

    #[inline(always)]
    pub fn comma(&mut self) -> Option<()> {
        self.take(b',')?;
        _ = self.take(b' ');
        Some(())
    }

    /// A string or a null, and the comma after it.
    #[inline(always)]
    pub fn text(&mut self) -> Option<&'a [u8]> {
        let start = self.at;
        if self.take(b'$').is_none() {
            self.at = self.next_is(b'\'').then(|| string_end(self.bytes, start))??;
        }
        let text = self.bytes.get(start..self.at)?;
        self.comma().map(|()| text)
    }

    #[inline(always)]
    fn reference(&mut self) -> Option<u64> {
        self.take(b'#')?;
        let (id, end) = instance_id(self.bytes, self.at)?;
        self.at = end;
        Some(id)
    }

    /// The four attributes of IfcRoot. Gives the owner history and the name.
    #[inline(always)]
    pub fn root(&mut self) -> Option<(Option<u64>, &'a [u8])> {
        self.text()?;
        let owner = if self.take(b'$').is_some() { None } else { Some(self.reference()?) };
        self.comma()?;
        let name = self.text()?;
        self.text().map(|_| (owner, name))
    }

    /// One reference, or a list of one or more.
    #[inline(always)]
    pub fn references(&mut self, out: &mut Vec<u64>) -> Option<()> {
        let is_list = self.take(b'(').is_some();
        out.push(self.reference()?);
        while is_list && self.take(b')').is_none() {
            self.comma()?;
            out.push(self.reference()?);
        }
        Some(())
    }

    /// The closing parenthesis, right before the semicolon at `end`.
    #[inline(always)]
    pub fn close(&mut self, end: usize) -> Option<()> {
        self.take(b')').filter(|()| self.at == end)
    }
}
