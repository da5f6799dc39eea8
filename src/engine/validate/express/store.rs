//! One thread's parsed records, and their attributes as values.

use std::cell::RefCell;
use std::rc::Rc;

use hashbrown::HashMap;
use idsieve_index::Error;
use idsieve_index::records::{Number, Pages, Parameter, Record, Records};
use idsieve_schema::program::Program;

use super::value::{Outcome, Stop, Value};

/// How many records are kept of up to [`LONG`] bytes, and how many longer ones.
const SHORT_KEPT: usize = 1024;
const LONG_KEPT: usize = 4;
const LONG: u64 = 1024;

#[derive(Default)]
pub(crate) struct Loaded {
    number: Option<Number>,
    pub record: Record,
    /// The lists and texts that have been asked for, by position.
    values: RefCell<Vec<(usize, Value)>>,
}

pub(crate) struct Store<'a> {
    pub records: &'a Records<'a>,
    pub program: &'static Program,
    pages: Pages,
    kept: Vec<Option<Rc<Loaded>>>,
    /// Single values of long records. Each of a relationship's many objects may ask for its other end.
    of_long: HashMap<(Number, usize), Value>,
    /// That the text could not be read, which ends the validation.
    pub error: Option<Error>,
}

impl<'a> Store<'a> {
    pub fn new(records: &'a Records<'a>) -> Self {
        let (pages, of_long, kept) = (Pages::default(), HashMap::new(), vec![None; SHORT_KEPT + LONG_KEPT]);
        Self { records, program: records.release.program(), pages, kept, of_long, error: None }
    }

    #[inline]
    fn kept(&self, number: Number) -> Option<&Rc<Loaded>> {
        self.kept[number.0 as usize % SHORT_KEPT].as_ref().filter(|kept| kept.number == Some(number))
    }

    fn is_long(&self, number: Number) -> bool {
        let extent = self.records.extent(number);
        extent.end - extent.start > LONG
    }

    /// A record that is not broken.
    #[inline]
    pub fn load(&mut self, number: Number) -> Outcome<Rc<Loaded>> {
        self.kept(number).cloned().map_or_else(|| self.parse(number), Ok)
    }

    #[inline(never)]
    fn parse(&mut self, number: Number) -> Outcome<Rc<Loaded>> {
        let at = number.0 as usize;
        let at = if self.is_long(number) { SHORT_KEPT + at % LONG_KEPT } else { at % SHORT_KEPT };
        let slot = self.kept[at].get_or_insert_default();
        if slot.number != Some(number) {
            if Rc::strong_count(slot) > 1 {
                *slot = Rc::default();
            }
            let loaded = Rc::get_mut(slot).ok_or(Stop::Unread)?;
            loaded.values.get_mut().clear();
            loaded.number = None;
            if let Err(error) = self.records.load(number, &mut self.pages, &mut loaded.record) {
                self.error = Some(error);
                return Err(Stop::Unread);
            }
            loaded.number = Some(number);
        }
        Ok(slot.clone())
    }

    /// An explicit attribute. One that a short record lacks is unset.
    #[inline]
    pub fn attribute(&mut self, number: Number, position: usize) -> Outcome {
        if let Some(loaded) = self.kept(number) {
            return self.attribute_of(loaded, position);
        }
        let is_long = self.is_long(number);
        if let Some(value) = is_long.then(|| self.of_long.get(&(number, position))).flatten() {
            return Ok(value.clone());
        }
        let loaded = self.parse(number)?;
        let value = self.attribute_of(&loaded, position)?;
        if is_long && !matches!(value.plain(), Value::List(_)) {
            self.of_long.insert((number, position), value.clone());
        }
        Ok(value)
    }

    #[inline]
    fn attribute_of(&self, loaded: &Loaded, position: usize) -> Outcome {
        if let Some((_, value)) = loaded.values.borrow().iter().find(|known| known.0 == position) {
            return Ok(value.clone());
        }
        let value = self.value(loaded.record.at(position))?;
        if matches!(value, Value::List(_) | Value::Text(_) | Value::Typed(..)) {
            loaded.values.borrow_mut().push((position, value.clone()));
        }
        Ok(value)
    }

    #[inline]
    pub fn value(&self, parameter: Parameter<'_>) -> Outcome {
        Ok(match parameter {
            Parameter::Null | Parameter::Derived => Value::Unset,
            Parameter::Reference(id) => Value::Record(self.records.find(id).ok_or(Stop::Dangling)?),
            Parameter::Integer(_) | Parameter::Real(_) | Parameter::NotFinite(_) => {
                match parameter.number().filter(|number| number.is_finite()).ok_or(Stop::WrongType)? {
                    whole if matches!(parameter, Parameter::Integer(_)) && whole.abs() < 9e15 => {
                        Value::Integer(whole as i64)
                    }
                    real => Value::Real(real),
                }
            }
            Parameter::Text(_) => Value::Text(parameter.text().unwrap_or_default().into()),
            Parameter::Enumeration(b"T" | b"t") => Value::Logical(Some(true)),
            Parameter::Enumeration(b"F" | b"f") => Value::Logical(Some(false)),
            Parameter::Enumeration(b"U" | b"u") => Value::Logical(None),
            Parameter::Enumeration(word) => Value::Symbol(self.program.symbol(word)),
            Parameter::Binary(_) => Value::Bits(parameter.bits() as i64),
            Parameter::List(_) | Parameter::Typed(..) => return self.nested(parameter),
        })
    }

    #[inline(never)]
    fn nested(&self, parameter: Parameter<'_>) -> Outcome {
        match parameter {
            Parameter::List(members) => {
                let mut values = Vec::with_capacity(members.count());
                for member in members {
                    values.push(self.value(member)?);
                }
                Ok(values.into())
            }
            Parameter::Typed(name, mut inner) => {
                let value = self.value(inner.next().unwrap_or(Parameter::Null))?.plain().clone();
                Ok(Value::Typed(self.program.type_id(name).ok_or(Stop::WrongType)?, value.into()))
            }
            _ => self.value(parameter),
        }
    }
}
