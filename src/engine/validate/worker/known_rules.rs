//! Spares the interpreter the WHERE rules whose answer is known already.
//!
//! Most rules ask only what a record's [`Likeness`] holds, such as which attributes are set. If the interpreter has found
//! such a rule to hold, and has read nothing else for that, the rule holds for every record that is alike.

use std::sync::OnceLock;

use idsieve_index::records::{Likeness, Node};
use idsieve_schema::program::ClassSchema;

use super::Worker;
use super::shortcuts::{self, Names, Shortcut};

const CACHED_LIKENESSES: usize = 1 << 12;

/// By class, the shortcut of each rule that has one.
pub(crate) struct RuleShortcuts(Vec<OnceLock<Vec<Option<Shortcut>>>>);

impl RuleShortcuts {
    pub fn new(classes: usize) -> Self {
        Self((0..classes).map(|_| OnceLock::new()).collect())
    }
}

/// What one thread has learnt.
pub(crate) struct KnownRules {
    /// A likeness, and a bit for each rule of its class that holds for it.
    holding: Vec<(Likeness, u64)>,
    names: Names,
}

impl Default for KnownRules {
    fn default() -> Self {
        Self { holding: vec![Default::default(); CACHED_LIKENESSES], names: Names::default() }
    }
}

impl<'a> Worker<'a, '_> {
    /// Runs the rules of a record whose attributes are all of the right types.
    #[inline(always)]
    pub(super) fn check_rules_by_likeness(
        &mut self,
        record: Node<'a>,
        shape: &ClassSchema,
        likeness: Likeness,
    ) {
        let slot = likeness.0 as usize % CACHED_LIKENESSES;
        let (cached, holding) = self.known.holding[slot];
        let holding = if cached == likeness { holding } else { 0 };
        if holding.trailing_ones() as usize != shape.rules.len() {
            self.known.holding[slot] = (likeness, self.check_open_rules(record, shape, holding));
        }
    }

    /// Gives the bits of the rules that are now known to hold for all records that are alike.
    #[inline(never)]
    fn check_open_rules(&mut self, record: Node<'a>, shape: &ClassSchema, mut holding: u64) -> u64 {
        let program = self.machine.program;
        let shortcuts = self.checks.shortcuts.0[record.class.index()]
            .get_or_init(|| shape.rules.iter().map(|rule| shortcuts::for_rule(program, rule)).collect());
        for ((rule, shortcut), position) in shape.rules.iter().zip(shortcuts).zip(0..) {
            let bit = 1_u64.checked_shl(position).unwrap_or(0);
            if holding & bit != 0 || shortcut.is_some_and(|shortcut| self.passes_by(shortcut, record)) {
                continue;
            }
            self.machine.watch(record.index);
            if self.check_entity_rule(record, rule) && !self.machine.has_read_particulars() {
                holding |= bit;
            }
        }
        holding
    }

    #[inline]
    fn passes_by(&mut self, shortcut: Shortcut, record: Node<'a>) -> bool {
        let passes = shortcut(record, &mut self.known.names) == Some(true);
        record.reader.take_obstacle().is_none() && passes
    }
}
