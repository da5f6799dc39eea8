//! Valid IDS 1.0 from a draft or a faulty file.

use idsieve_compiler::Diagnostic;

use super::rules::Rules;
use crate::outcome::{Error, Result};

pub(crate) struct MendedIds {
    pub xml: String,
    pub repairs: u64,
    /// A line for each kind of repair.
    pub repaired: Vec<String>,
    /// A line for each fault that is left as written, for a person to decide.
    pub open: Vec<String>,
}

impl MendedIds {
    pub fn new(rules: &Rules) -> Result<Self> {
        let Rules { name, compiled, .. } = &rules.clone().checkable()?;
        if compiled.document.is_project {
            let cause = "project rules cannot be written as IDS; `idsieve lint` audits them";
            return Err(Error::usage(format!("{name}: {cause}")));
        }
        let is_kept = |at: usize| compiled.document.specifications[at].is_verbatim();
        let is_mended =
            |finding: &Diagnostic| finding.is_repaired && !finding.specification.is_some_and(is_kept);
        let open = compiled.diagnostics.iter().filter(|finding| finding.is_error && !is_mended(finding));
        let line =
            |fault: &Diagnostic| format!("{name}: {} [{}]", compiled.sentence(fault), fault.code.name());
        Ok(Self {
            xml: compiled.document.to_xml(),
            repairs: compiled.diagnostics.iter().filter(|finding| is_mended(finding)).count() as u64,
            repaired: rules.grouped(is_mended),
            open: open.map(line).collect(),
        })
    }
}
