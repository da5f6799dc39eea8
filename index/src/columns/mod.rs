//! The columnar index: what it holds, and how it is read from a model, built and stored. Start at [`load`].

mod build;
pub(crate) mod doubt;
pub(crate) mod georeference;
pub(crate) mod index;
mod listing;
pub(crate) mod load;
pub(crate) mod postings;
mod read;
pub(crate) mod roles;
pub(crate) mod scope;
mod store;
pub(crate) mod union_builder;
pub(crate) mod value;
