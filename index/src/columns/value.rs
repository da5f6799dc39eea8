//! Typed values and their encoding in a dictionary. docs/index-format.md gives the bytes.

/// A real number, with what the file said.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Real<'a> {
    /// In SI units. NaN where the file's unit cannot be converted.
    pub si: f64,
    /// As the file has it.
    pub stored: f64,
    /// The unit of `stored`.
    pub unit: Unit<'a>,
}

/// Where a real's unit comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit<'a> {
    /// The value is no measure.
    None,
    /// The file gives the unit, which has this label.
    Declared(&'a str),
    /// The file declares no unit of this type, so SI is assumed.
    Assumed(&'a str),
}

/// One value of an attribute or a property.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Datum<'a> {
    /// `$`, or `*` for a derived attribute.
    Null,
    /// The logical value UNKNOWN.
    Unknown,
    /// `()`.
    EmptyList,
    /// An object, a list or a select: it is there, but IDS cannot compare it.
    Opaque,
    /// A string or an enumeration value.
    Text(&'a str),
    /// A boolean or a known logical.
    Boolean(bool),
    /// An integer.
    Integer(i64),
    /// A real or a measure.
    Real(Real<'a>),
    /// An infinite or undefined number, such as `1.#INF`.
    NotANumber,
    /// Whether there is a value is unknown, for this reason.
    Unread(&'a str),
}

impl<'a> Datum<'a> {
    pub(crate) const TEXT: u8 = 4;

    /// Whether IDS counts this as a value.
    pub fn is_value(self) -> bool {
        use Datum::{EmptyList, NotANumber, Null, Text, Unknown, Unread};
        !matches!(self, Null | Unknown | EmptyList | NotANumber | Unread(_) | Text(""))
    }

    /// The text, unless it is empty or the value is not a text.
    pub fn text(self) -> Option<&'a str> {
        if let Self::Text(text) = self { Some(text).filter(|text| !text.is_empty()) } else { None }
    }

    /// A number as the file has it, before any conversion.
    pub(crate) fn stored_number(self) -> Option<f64> {
        match self {
            Self::Real(real) => Some(real.stored),
            Self::Integer(number) => Some(number as f64),
            _ => None,
        }
    }

    pub(crate) fn encode(self, out: &mut Vec<u8>) {
        let mut put = |tag: u8, parts: &[&[u8]]| {
            out.push(tag);
            parts.iter().for_each(|part| out.extend_from_slice(part));
        };
        match self {
            Self::Null => put(0, &[]),
            Self::Unknown => put(1, &[]),
            Self::EmptyList => put(2, &[]),
            Self::Opaque => put(3, &[]),
            Self::Text(text) => put(Self::TEXT, &[text.as_bytes()]),
            Self::Boolean(value) => put(5, &[&[value.into()]]),
            Self::Integer(value) => put(6, &[&value.to_le_bytes()]),
            Self::Real(Real { si, stored, unit }) => match unit {
                Unit::None => put(7, &[&si.to_le_bytes()]),
                Unit::Assumed(unit_type) => put(8, &[&si.to_le_bytes(), unit_type.as_bytes()]),
                Unit::Declared(label) => {
                    put(9, &[&si.to_le_bytes(), &stored.to_le_bytes(), label.as_bytes()])
                }
            },
            Self::NotANumber => put(10, &[]),
            Self::Unread(why) => put(11, &[why.as_bytes()]),
        }
    }

    #[inline]
    pub(crate) fn decode(bytes: &'a [u8]) -> Self {
        Self::try_decode(bytes).unwrap_or(Self::Null)
    }

    /// Decodes a text, and nothing else, from bytes that are known to be UTF-8.
    #[inline(always)]
    pub(crate) fn of_text(encoded: &'a str) -> Option<Self> {
        let as_written = || encoded.strip_prefix('\'')?.strip_suffix('\'');
        encoded.strip_prefix(char::from(Self::TEXT)).or_else(as_written).map(Self::Text)
    }

    #[inline]
    fn try_decode(bytes: &'a [u8]) -> Option<Self> {
        let (&tag, payload) = bytes.split_first()?;
        let real =
            |bytes: &'a [u8]| bytes.split_first_chunk().map(|(word, rest)| (f64::from_le_bytes(*word), rest));
        Some(match tag {
            1 => Self::Unknown,
            2 => Self::EmptyList,
            3 => Self::Opaque,
            Self::TEXT => Self::Text(str::from_utf8(payload).ok()?),
            5 => Self::Boolean(payload == [1]),
            6 => Self::Integer(i64::from_le_bytes(*payload.first_chunk()?)),
            7..=9 => {
                let (si, rest) = real(payload)?;
                let (stored, rest) = if tag == 9 { real(rest)? } else { (si, rest) };
                let label = str::from_utf8(rest).ok()?;
                let unit = [Unit::None, Unit::Assumed(label), Unit::Declared(label)][usize::from(tag - 7)];
                Self::Real(Real { si, stored, unit })
            }
            10 => Self::NotANumber,
            11 => Self::Unread(str::from_utf8(payload).ok()?),
            // Only in memory: a string without escapes, as the file has it. The file's `$` is null, like any unknown tag.
            b'\'' => Self::Text(str::from_utf8(payload.split_last()?.1).ok()?),
            _ => return None,
        })
    }
}

/// How a property's items are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PropertyShape {
    /// One item.
    Single,
    /// Any number of items: a list or an enumerated value.
    Many,
    /// Three items: lower bound, upper bound and set point.
    Bounded,
    /// The items of one column of a table, and then those of the other.
    Table,
    /// One item, whose data type follows from the class of its record.
    Quantity,
}

/// A value with its data type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PropertyItem<'a> {
    /// `IFCLABEL`; empty for a null.
    pub data_type: &'a str,
    /// The value.
    pub datum: Datum<'a>,
}

impl PropertyItem<'_> {
    pub(crate) fn encode(self, out: &mut Vec<u8>) {
        let name = &self.data_type.as_bytes()[..self.data_type.len().min(255)];
        out.push(name.len() as u8);
        out.extend_from_slice(name);
        let at = out.len();
        out.extend_from_slice(&[0; 4]);
        self.datum.encode(out);
        let length = (out.len() - at - 4) as u32;
        out[at..at + 4].copy_from_slice(&length.to_le_bytes());
    }
}

/// All that one property holds. The order is that of the encoding, and means nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PropertyValue<'a>(pub(crate) &'a [u8]);

impl<'a> PropertyValue<'a> {
    /// How the items are to be read.
    pub fn shape(self) -> PropertyShape {
        match self.0.first() {
            Some(1) => PropertyShape::Many,
            Some(2) => PropertyShape::Bounded,
            Some(3) => PropertyShape::Table,
            Some(4) => PropertyShape::Quantity,
            _ => PropertyShape::Single,
        }
    }

    /// The items, nulls included.
    pub fn items(self) -> impl Iterator<Item = PropertyItem<'a>> + Clone {
        self.items_from(1).map(|(_, item)| item)
    }

    /// The items with their offsets, from an offset on. That of the first item is 1.
    #[inline]
    pub fn items_from(self, offset: u32) -> impl Iterator<Item = (u32, PropertyItem<'a>)> + Clone {
        let mut rest = self.0.get(offset as usize..).unwrap_or_default();
        std::iter::from_fn(move || {
            let offset = (self.0.len() - rest.len()) as u32;
            let (&length, after) = rest.split_first()?;
            let (name, after) = after.split_at_checked(length.into())?;
            let (length, after) = after.split_first_chunk()?;
            let (datum, after) = after.split_at_checked(u32::from_le_bytes(*length) as usize)?;
            rest = after;
            Some((
                offset,
                PropertyItem { data_type: str::from_utf8(name).ok()?, datum: Datum::decode(datum) },
            ))
        })
    }

    /// Whether any item is a value.
    pub fn has_value(self) -> bool {
        self.items().any(|item| item.datum.is_value())
    }
}
