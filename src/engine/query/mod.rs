//! Selects objects by facets, and counts their properties.

pub(crate) mod facets;
pub(crate) mod selection;

use std::sync::Arc;

use idsieve_compiler::{Code, Compiled, PlanNode, shorthand};

use self::facets::QueryFacets;
use self::selection::{Selection, tabulate};
use super::checker::Checker;
use super::diagnose::{empty_selection, unknown};
use super::execute::truth::Truth;
use super::input::Input;
use super::locate;
use super::model::{Model, Progress, SILENT};
use super::rules::Rules;
use crate::outcome::{Error, Result};

/// What to count among the selected objects.
#[derive(Clone, Debug, Default)]
enum Counted {
    #[default]
    Nothing,
    Properties,
    ValuesOf(String),
}

/// A search for the objects that meet all of some facets, as `idsieve query` does.
///
/// A *test* is `=VALUE`, `~PATTERN`, `>N`, `>=N`, `<N` or `<=N`, in SI units. In a name, `*` is any text.
///
/// ```
/// let query = idsieve::Query::new().class("IfcCourse").property("NominalThickness<0.03");
/// let thin = query.run("corpus/example/road.ifc")?;
/// assert_eq!(thin.objects().next().and_then(|object| object.name()), Some("Surface course"));
/// # Ok::<(), idsieve::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Query {
    facets: QueryFacets,
    counted: Counted,
    locates: bool,
}

impl Query {
    /// A query for every object and type.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn with_facets(facets: QueryFacets) -> Self {
        Self { facets, ..Self::default() }
    }

    /// A class, by default without its subclasses. An object may have any one of several classes.
    #[must_use]
    pub fn class(mut self, text: impl Into<String>) -> Self {
        self.facets.class.push(text.into());
        self
    }

    /// Whether the subclasses of [`Query::class`] count too.
    #[must_use]
    pub fn subclasses(mut self, count: bool) -> Self {
        self.facets.subclasses = count;
        self
    }

    /// The predefined type. It needs a class.
    #[must_use]
    pub fn predefined_type(mut self, text: impl Into<String>) -> Self {
        self.facets.predefined_type = Some(text.into());
        self
    }

    /// `SET.NAME` or `NAME`, and perhaps a test. Unlike in a rule, one matching set is enough.
    #[must_use]
    pub fn property(mut self, text: impl Into<String>) -> Self {
        self.facets.property.push(text.into());
        self
    }

    /// An attribute's name, and perhaps a test.
    #[must_use]
    pub fn attribute(mut self, text: impl Into<String>) -> Self {
        self.facets.attribute.push(text.into());
        self
    }

    /// A system's name, and perhaps a test on the code.
    #[must_use]
    pub fn classification(mut self, text: impl Into<String>) -> Self {
        self.facets.classification.push(text.into());
        self
    }

    /// A material's name or category.
    #[must_use]
    pub fn material(mut self, text: impl Into<String>) -> Self {
        self.facets.material.push(text.into());
        self
    }

    /// A whole at any depth: its class, or a selection of project rules such as `{ class = "IfcSpace", attribute = "Name=1" }`.
    #[must_use]
    pub fn part_of(mut self, text: impl Into<String>) -> Self {
        self.facets.part_of.push(text.into());
        self
    }

    /// The one relation that [`Query::part_of`] follows, such as `IFCRELAGGREGATES`.
    #[must_use]
    pub fn relation(mut self, text: impl Into<String>) -> Self {
        self.facets.relation = Some(text.into());
        self
    }

    /// Counts the properties that the selected objects have.
    #[must_use]
    pub fn count_properties(self) -> Self {
        Self { counted: Counted::Properties, ..self }
    }

    /// Counts the distinct values that the selected objects have for `SET.NAME`.
    #[must_use]
    pub fn count_values(self, property: impl Into<String>) -> Self {
        Self { counted: Counted::ValuesOf(property.into()), ..self }
    }

    /// Lets [`Selection::located`] say where the objects are.
    #[must_use]
    pub fn with_locations(self) -> Self {
        Self { locates: true, ..self }
    }

    /// Searches a model or a stored index, of which it reads only what it needs.
    pub fn run(&self, model: impl Into<Input>) -> Result<Selection> {
        self.run_with(model, SILENT)
    }

    /// Like [`Query::run`], and reports progress while it reads.
    pub fn run_with(&self, model: impl Into<Input>, progress: Progress<'_>) -> Result<Selection> {
        let (checker, warnings) = self.compile()?;
        self.select(&checker, &checker.read(model.into(), progress)?, warnings)
    }

    /// Searches a model that is already indexed.
    pub fn run_model(&self, model: &Model) -> Result<Selection> {
        let (checker, warnings) = self.compile()?;
        self.select(&checker, model, warnings)
    }

    /// The query is a specification: facets select, and the property to count is its one requirement.
    fn compile(&self) -> Result<(Checker, Vec<String>)> {
        let counted = match &self.counted {
            Counted::Nothing => None,
            Counted::Properties => Some("*"),
            Counted::ValuesOf(property) => Some(property.as_str()),
        };
        let counted =
            counted.map(|text| shorthand::named_property(text, None)).transpose().map_err(Error::usage)?;
        let compiled = Compiled::for_query(self.facets.parse()?, counted.into_iter().collect());
        let mut warnings = Vec::new();
        for finding in &compiled.diagnostics {
            match finding.code {
                _ if finding.is_error => return Err(Error::usage(compiled.sentence(finding))),
                Code::AbstractClass | Code::UnknownClass => warnings.push(compiled.sentence(finding)),
                _ => {}
            }
        }
        let checker =
            Checker::new([Rules { name: "query".into(), compiled: Arc::new(compiled), lists: Vec::new() }]);
        Ok((if self.locates { checker.with_locations() } else { checker }, warnings))
    }

    fn select(&self, checker: &Checker, model: &Model, mut warnings: Vec<String>) -> Result<Selection> {
        let execution = checker.execution(model);
        let index = &model.index;
        let plan = execution.plan.specifications.first().and_then(Option::as_ref);
        let Some((specification, plan)) = checker.specifications().next().zip(plan) else {
            return Err(Error::usage("the query cannot be run"));
        };
        if let Some(cause) = model.out_of_scope(plan.classes) {
            return Err(Error::usage(format!("{}: {cause}", model.name)));
        }
        let candidates = index.rows_of(plan.classes);
        let unread = execution.rows(plan.applicable).unknown.map(|rows| rows - &candidates);
        // A rule wants every matching set to have the property; a search wants any.
        let conditions = plan.conditions.iter().cloned().map(PlanNode::for_any_value);
        let selected =
            conditions.fold(Truth::from(candidates), |rows, node| rows.and(&execution.evaluate(&node)));
        let selected = selected.or_unknown(&unread);

        warnings.extend(model.warnings());
        if !selected.unknown.is_empty() {
            let doubt = unknown::describe(index, &selected.unknown);
            warnings.push(format!("{}: more may match: {doubt}", model.name));
        }
        let tallies = match plan.requirements.first().map(|requirement| &requirement.facet) {
            Some(PlanNode::Property(query, _)) => {
                tabulate(&execution, query, &selected.known, matches!(self.counted, Counted::ValuesOf(_)))
            }
            _ => Vec::new(),
        };
        let reason = selected.is_empty().then(|| empty_selection(&execution, specification, plan).sentence);
        let locate = || locate::locator(&model.name, model.source_handle.clone(), Some(model));
        let (locator, about_locations) = self.locates.then(locate).unzip();
        warnings.extend(about_locations.into_iter().flatten());
        let evidence = super::evidence::for_model(index);
        Ok(Selection { evidence, rows: selected.known, tallies, warnings, reason, locator })
    }
}
