//! Decides from a property's name, as the file has it, whether the scope asks for it.

use hashbrown::HashMap;
use idsieve_schema::{loose_ascii, loose_name};

use crate::columns::scope::Scope;
use crate::support::Dictionary;
use crate::syntax::text_of_source;

#[derive(Default)]
pub(super) struct PropertyFilter {
    /// The answers for names that are long or take decoding.
    decoded: HashMap<Vec<u8>, bool>,
    loose: String,
}

impl PropertyFilter {
    /// The code of a name among `names`, if it is wanted.
    pub fn code(&mut self, scope: &Scope, name: &[u8], names: &mut Dictionary) -> Option<u32> {
        (scope.all_properties || self.is_named(scope, name)).then(|| names.look_up(name))
    }

    fn is_named(&mut self, scope: &Scope, name: &[u8]) -> bool {
        let named = &scope.property_names;
        match name {
            [b'\'', text @ .., b'\''] if text.len() < 64 && text.is_ascii() && !text.contains(&b'\\') => {
                self.loose.clear();
                self.loose.extend(loose_ascii(text));
                named.contains_key(&self.loose)
            }
            _ => *(self.decoded.entry_ref(name))
                .or_insert_with(|| named.contains_key(&loose_name(&text_of_source(name)))),
        }
    }
}
