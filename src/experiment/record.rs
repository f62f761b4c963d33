//! Helps results through the store's JSON, which writes NaN as null.

use serde::{Deserialize, Deserializer, Serialize};

use crate::stats::Estimate;

/// For `#[serde(deserialize_with)]` on a number that may be NaN.
pub fn nan_if_null<'de, D: Deserializer<'de>>(source: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(source)?.unwrap_or(f64::NAN))
}

/// For `#[serde(with)]` on an [`Estimate`].
#[derive(Serialize, Deserialize)]
#[serde(remote = "Estimate")]
pub struct StoredEstimate {
    #[serde(deserialize_with = "nan_if_null")]
    value: f64,
    interval: Option<(f64, f64)>,
}
