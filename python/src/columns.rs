//! Failures as Arrow columns, handed over through the Arrow PyCapsule interface.

use std::sync::Arc;

use arrow_array::builder::{LargeStringBuilder, StringDictionaryBuilder, UInt64Builder};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::Int32Type;
use arrow_array::{ArrayRef, RecordBatch, RecordBatchIterator};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::error::Error;

/// Columns with few distinct values, which data frames take as categories.
const CATEGORIES: [&str; 6] = ["model", "ids", "specification", "requirement", "cause", "ifc_class"];
const TEXTS: [&str; 5] = ["global_id", "name", "type_name", "place", "found"];

/// A row for each object that fails a requirement, in Arrow's memory format.
///
/// The columns are model, ids, specification, requirement, cause, ifc_class, id, global_id, name, type_name, place
/// and found.
#[pyclass(frozen, module = "idsieve")]
pub struct Columns(RecordBatch);

impl Columns {
    pub fn new(report: &idsieve::Report, is_wanted: &dyn Fn() -> bool) -> PyResult<Self> {
        let mut categories = CATEGORIES.map(|_| StringDictionaryBuilder::<Int32Type>::new());
        let mut ids = UInt64Builder::new();
        let mut texts = TEXTS.map(|_| LargeStringBuilder::new());
        let results = report.results().iter();
        let specifications =
            results.flat_map(|result| std::iter::repeat(result).zip(result.specifications()));
        for (result, specification) in specifications {
            for requirement in specification.requirements().iter().take_while(|_| is_wanted()) {
                for cause in requirement.causes() {
                    let [common @ .., classes] = &mut categories;
                    let values = [
                        result.model(),
                        result.ids(),
                        specification.name(),
                        requirement.description(),
                        cause.kind(),
                    ];
                    for (column, value) in common.iter_mut().zip(values) {
                        column.append_values(value, cause.count() as usize);
                    }
                    for idsieve::Failure { object, found, .. } in cause.failures() {
                        classes.append_value(object.class());
                        ids.append_value(object.id());
                        let values = [
                            object.global_id(),
                            object.name(),
                            object.type_name(),
                            object.place(),
                            Some(&found),
                        ];
                        texts.iter_mut().zip(values).for_each(|(column, value)| column.append_option(value));
                    }
                }
            }
        }
        let categories =
            CATEGORIES.into_iter().zip(categories.map(|mut column| Arc::new(column.finish()) as ArrayRef));
        let texts = TEXTS.into_iter().zip(texts.map(|mut column| Arc::new(column.finish()) as ArrayRef));
        let columns = categories.chain([("id", Arc::new(ids.finish()) as ArrayRef)]).chain(texts);
        let nullable = columns.map(|(name, column)| (name, column, true));
        let batch = RecordBatch::try_from_iter_with_nullable(nullable);
        batch.map(Self).map_err(|error| Error::new_err(error.to_string()))
    }
}

#[pymethods]
impl Columns {
    /// The columns as an Arrow C stream. The interface lets a producer ignore the schema that is asked for.
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        _ = requested_schema;
        let batches = RecordBatchIterator::new([Ok(self.0.clone())], self.0.schema());
        let stream = FFI_ArrowArrayStream::new(Box::new(batches));
        PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
    }

    fn __len__(&self) -> usize {
        self.0.num_rows()
    }

    fn __repr__(&self) -> String {
        format!("<Columns: {} failures>", self.0.num_rows())
    }
}
