//! A file of rules, and what its audit found.

use std::path::PathBuf;
use std::sync::Arc;

use hashbrown::HashMap;
use idsieve_compiler::{Code, Compiled, Diagnostic, MAX_IDS_SIZE};
use idsieve_index::Content;
use serde::Serialize;

use crate::engine::input::Input;
use crate::outcome::{Error, ErrorKind, Result, words};

/// One IDS file or file of project rules, read and audited. Cloning is cheap.
///
/// Drafts and small faults are repaired with a warning. A specification that cannot be checked is kept,
/// and comes out as [`Status::Invalid`](crate::Status::Invalid).
#[derive(Clone)]
pub struct Rules {
    pub(crate) name: String,
    pub(crate) compiled: Arc<Compiled>,
    /// The files of the code lists that the rules name.
    pub(crate) lists: Vec<PathBuf>,
}

impl Rules {
    /// Reads an IDS file in any version and any encoding, or project rules with the code lists beside them.
    pub fn load(input: impl Into<Input>) -> Result<Self> {
        Self::audit(input.into(), false)?.checkable()
    }

    /// Like [`Rules::load`], but whatever needs a repair is an error.
    pub fn load_strict(input: impl Into<Input>) -> Result<Self> {
        Self::audit(input.into(), true)?.checkable()
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn audit(input: Input, strict: bool) -> Result<Self> {
        let neighbours = input.neighbours();
        let (input, content) = input.sniff()?;
        let name = input.name.clone();
        let refusal = match content {
            content if content.is_model() || content.is_unread_model() => {
                Some("this is a model or an archive, not an IDS file")
            }
            content @ Content::LfsPointer => Some(content.why_no_model()),
            _ => None,
        };
        if let Some(cause) = refusal {
            return Err(Error::new(ErrorKind::Rules, name, cause));
        }
        let bytes = input.bytes(MAX_IDS_SIZE)?;
        let is_toml =
            name.to_lowercase().ends_with(".toml") && !matches!(content, Content::Ids | Content::Xml);
        let compiled = match content == Content::ProjectRules || is_toml {
            true => project_rules(&name, &bytes, strict, &neighbours)?,
            false => Compiled::new(&bytes, strict),
        };
        let lists =
            compiled.lists.iter().filter_map(|(list, _)| Some(neighbours(list)?.file()?.path)).collect();
        Ok(Self { name, compiled: Arc::new(compiled), lists })
    }

    /// Refuses rules with a fault that keeps the whole file from being checked.
    pub(crate) fn checkable(self) -> Result<Self> {
        match self.compiled.fatal() {
            Some(fault) => Err(Error::new(ErrorKind::Rules, &self.name, self.compiled.sentence(fault))),
            None => Ok(self),
        }
    }

    /// A line for each kind of finding, however often it occurs.
    pub(crate) fn grouped(&self, accept: impl Fn(&Diagnostic) -> bool) -> Vec<String> {
        let mut groups: Vec<(&Diagnostic, u64)> = Vec::new();
        let mut positions = HashMap::new();
        for finding in self.compiled.diagnostics.iter().filter(|finding| accept(finding)) {
            // One code covers many different draft forms.
            let kind = (
                finding.code,
                finding.is_repaired,
                (finding.code == Code::Draft).then_some(&finding.message),
            );
            let position = *positions.entry(kind).or_insert(groups.len());
            match groups.get_mut(position) {
                Some((_, more)) => *more += 1,
                None => groups.push((finding, 0)),
            }
        }
        let line = |(first, more): (&Diagnostic, u64)| {
            let more = if more == 0 { String::new() } else { format!(", and {} more", words::count(more)) };
            format!("{}: {} [{}{more}]", self.name, self.compiled.sentence(first), first.code.name())
        };
        groups.into_iter().map(line).collect()
    }

    pub(crate) fn findings(&self, strict: bool) -> Vec<Finding> {
        let text = &self.compiled.text;
        let specifications = &self.compiled.document.specifications;
        // Findings are in file order, so columns are counted once even in a file of one long line.
        let mut counted_to = 0;
        let mut column = 1;
        let finding = |diagnostic: &Diagnostic| {
            let at = text.floor_char_boundary(diagnostic.span.start);
            let (line, start) = self.compiled.line(at);
            if counted_to < start {
                counted_to = start;
                column = 1;
            }
            column += text.get(counted_to..at).map_or(0, |between| between.chars().count());
            counted_to = at;
            let end = text.floor_char_boundary(diagnostic.span.end.clamp(at + 1, at + 200));
            Finding {
                file: self.name.clone(),
                line,
                column,
                severity: if diagnostic.is_error || strict { Severity::Error } else { Severity::Warning },
                code: diagnostic.code.name(),
                message: diagnostic.message.clone(),
                suggestion: diagnostic.help.clone(),
                repaired: diagnostic.is_repaired,
                specification: diagnostic.specification.map(|position| specifications[position].name.clone()),
                excerpt: text[at..end].lines().next().unwrap_or_default().into(),
            }
        };
        self.compiled.diagnostics.iter().map(finding).collect()
    }
}

#[cfg(feature = "project-rules")]
fn project_rules(
    _: &str,
    bytes: &[u8],
    strict: bool,
    neighbours: &dyn Fn(&str) -> Option<Input>,
) -> Result<Compiled> {
    use idsieve_compiler::project;
    let fetch = |list: &str| {
        let input =
            neighbours(list).ok_or("the rules are not read from a file, so nothing lies beside them")?;
        let cause = |error: Error| error.to_string().replacen(&format!("{list}: "), "", 1);
        input.bytes(project::MAX_LIST_SIZE).map_err(cause)
    };
    Ok(project::read(bytes, strict, &fetch))
}

#[cfg(not(feature = "project-rules"))]
fn project_rules(name: &str, _: &[u8], _: bool, _: &dyn Fn(&str) -> Option<Input>) -> Result<Compiled> {
    Err(Error::new(ErrorKind::Rules, name, "project rules need the cargo feature `project-rules`"))
}

/// How much a [`Finding`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The specification, or the file, cannot be checked.
    Error,
    /// The specification can be checked, but may not say what was meant.
    Warning,
}

/// One thing that [`lint`] found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The file of rules.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// How much the finding matters.
    pub severity: Severity,
    /// A stable name for this kind of finding, such as `unknown-class`.
    pub code: &'static str,
    /// What is wrong.
    pub message: String,
    /// What to do, or what the repair does.
    pub suggestion: String,
    /// Whether the fault has only one meaning, so that `idsieve fix` mends it.
    pub repaired: bool,
    /// The name of the specification that the finding is in.
    pub specification: Option<String>,
    /// The source text at that place.
    pub excerpt: String,
}

/// Audits an IDS file or project rules without a model. With `strict`, every finding is an error.
pub fn lint(input: impl Into<Input>, strict: bool) -> Result<Vec<Finding>> {
    Ok(Rules::audit(input.into(), false)?.findings(strict))
}
