//! Data structures and helpers that know nothing of IFC.

pub(crate) mod arrays;
pub(crate) mod dictionary;
pub(crate) mod error;
pub(crate) mod ids;
pub(crate) mod kept;
pub(crate) mod parallel;
pub(crate) mod simd;

pub(crate) use self::arrays::{
    Blobs, BlobsBuilder, ChunkedBlobs, Growing, NearNumbers, Numbers, Packed, partition_point, shares, starts,
};
pub(crate) use self::dictionary::{Dictionary, FEW_VALUES, merge};
pub(crate) use self::error::{CHANGED, ErrorAt, Progress, ReadError, excerpt};
pub(crate) use self::ids::{FlatIdMap, IdBatch, IdMap, IdSet, References, Words, ids_in};
pub(crate) use self::kept::Kept;
pub(crate) use self::parallel::largest_first;
pub(crate) use self::simd::{Native, Simd, first_apostrophe, with_best_instructions};
