//! Searches in a model.

use idsieve::Query;
use pyo3::prelude::*;

use crate::checker::{Model, Names, input, names};
use crate::error::UsageError;
use crate::location::Location;
use crate::work;

/// The objects that `query` found.
#[pyclass(frozen, module = "idsieve")]
pub struct Selection(idsieve::Selection);

/// An object in a model.
#[pyclass(frozen, get_all, module = "idsieve")]
pub struct Object {
    /// As in "IfcWall".
    ifc_class: &'static str,
    /// The number after # in the file.
    id: u64,
    /// Resources such as materials have none.
    global_id: Option<String>,
    /// Its name.
    name: Option<String>,
    /// The name of its type object.
    type_name: Option<String>,
    /// The storey or facility part that it is in.
    place: Option<String>,
    /// Where it is, if `locate` was asked for and the model says.
    location: Option<Location>,
}

/// How many of the selected objects have a property, or one value of it.
#[pyclass(frozen, get_all, module = "idsieve")]
pub struct Tally {
    /// The number of objects.
    count: u64,
    /// The name of the set.
    set: String,
    /// The name of the property.
    property: String,
    /// As in "IFCLABEL"; empty for a null.
    data_type: String,
    /// As a rule would have to write it, with `count_values`.
    value: Option<String>,
}

#[pymethods]
impl Object {
    fn __repr__(&self) -> String {
        format!("<{} #{} {:?}>", self.ifc_class, self.id, self.name.as_deref().unwrap_or_default())
    }
}

#[pymethods]
impl Tally {
    fn __repr__(&self) -> String {
        let value = self.value.as_ref().map(|value| format!("={value}")).unwrap_or_default();
        format!("<Tally {}.{}{value}: {}>", self.set, self.property, self.count)
    }
}

#[pymethods]
impl Selection {
    /// The objects, by class and then in the order of the file.
    #[pyo3(signature = (limit=None))]
    fn objects(&self, py: Python<'_>, limit: Option<usize>) -> PyResult<Vec<Object>> {
        let convert = |(object, location): (idsieve::Object<'_>, Option<_>)| Object {
            ifc_class: object.class(),
            id: object.id(),
            global_id: object.global_id().map(String::from),
            name: object.name().map(String::from),
            type_name: object.type_name().map(String::from),
            place: object.place().map(String::from),
            location: location.map(Location),
        };
        let selection = self.0.clone();
        work::run(py, move |is_wanted| {
            let listed = selection.located().take(limit.unwrap_or(usize::MAX));
            Ok(listed.take_while(|_| is_wanted()).map(convert).collect())
        })
    }

    /// The properties or the values that were counted.
    #[getter]
    fn tallies(&self) -> Vec<Tally> {
        let convert = |tally: idsieve::Tally| Tally {
            count: tally.count,
            set: tally.set,
            property: tally.property,
            data_type: tally.data_type,
            value: tally.value,
        };
        self.0.tallies().iter().cloned().map(convert).collect()
    }

    /// What was odd about the query or the model, and which objects might match if they could be read.
    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    /// Why nothing is selected, and what came close.
    #[getter]
    fn reason(&self) -> Option<&str> {
        self.0.reason()
    }

    fn __len__(&self) -> usize {
        self.0.count() as usize
    }

    fn __repr__(&self) -> String {
        format!("<Selection of {} objects>", self.0.count())
    }
}

/// Selects the objects of a `Model`, a path or bytes that meet all the facets, written as for `idsieve query`.
#[pyfunction]
#[pyo3(signature = (
    model, *, ifc_class=None, predefined_type=None, property=None, attribute=None, classification=None, material=None,
    part_of=None, relation=None, count_properties=false, count_values=None, subclasses=false, locate=false
))]
#[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
pub fn query(
    model: &Bound<'_, PyAny>,
    ifc_class: Option<Names>,
    predefined_type: Option<String>,
    property: Option<Names>,
    attribute: Option<Names>,
    classification: Option<Names>,
    material: Option<Names>,
    part_of: Option<Names>,
    relation: Option<String>,
    count_properties: bool,
    count_values: Option<String>,
    subclasses: bool,
    locate: bool,
) -> PyResult<Selection> {
    let mut query = names(&ifc_class).into_iter().fold(Query::new().subclasses(subclasses), Query::class);
    query = predefined_type.into_iter().fold(query, Query::predefined_type);
    query = names(&property).into_iter().fold(query, Query::property);
    query = names(&attribute).into_iter().fold(query, Query::attribute);
    query = names(&classification).into_iter().fold(query, Query::classification);
    query = names(&material).into_iter().fold(query, Query::material);
    query = names(&part_of).into_iter().fold(query, Query::part_of);
    query = relation.into_iter().fold(query, Query::relation);
    query = if locate { query.with_locations() } else { query };
    let query = match (count_properties, count_values) {
        (true, Some(_)) => {
            return Err(UsageError::new_err("give count_properties or count_values, not both"));
        }
        (true, None) => query.count_properties(),
        (false, Some(property)) => query.count_values(property),
        (false, None) => query,
    };
    let selection = if let Ok(indexed) = model.cast::<Model>() {
        let indexed = indexed.get().0.clone();
        work::run(model.py(), move |_| query.run_model(&indexed))
    } else {
        let input = input(model, "<model bytes>")?;
        work::run(model.py(), move |is_wanted| query.run_with(input, &|_, _| is_wanted()))
    };
    selection.map(Selection)
}
