//! What the nodes can do to a light-tree.

use crate::input::words::keywords;

keywords! {
    /// Whether a light-tree may change wavelength along its path.
    pub enum Conversion as "conversion" {
        /// One wavelength from the source to every drop.
        None = "none",
        /// Any free wavelength on each fiber.
        Full = "full",
    }
}

/// The network's own rules for which trees are allowed and how they are cut into segments.
///
/// [`Query::needs`](crate::Query::needs) applies them. They are part of the store's key and of each route
/// cache's, and every fast path names each field.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct TreeRules {
    pub conversion: Conversion,
}

impl TreeRules {
    /// Whether some tree may break them.
    pub fn can_refuse(&self) -> bool {
        let Self { conversion: _ } = self;
        false
    }
}

/// No limit on trees.
impl From<Conversion> for TreeRules {
    fn from(conversion: Conversion) -> Self {
        Self { conversion }
    }
}
