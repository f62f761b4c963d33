//! The columns that say which point a row is about.

use serde::{Deserialize, Serialize};

use super::key::Key;
use super::{failures, parallel, spec, transceivers};

/// Declares [`Labels`] with a field for each [`Key`], so that neither can exist without the other.
macro_rules! labels {
    (
        always { $($(#[$doc:meta])* $field:ident: $kind:ty = $key:expr,)+ }
        optional { $($(#[$optional_doc:meta])* $optional:ident: $optional_kind:ty = $optional_key:expr,)+ }
    ) => {
        /// The columns that say which point a row is about. What the point ignores is `None`.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub struct Labels {
            /// The point's number, from 0.
            pub point: usize,
            $($(#[$doc])* pub $field: $kind,)+
            $(
                $(#[$optional_doc])*
                #[serde(skip_serializing_if = "Option::is_none")]
                pub $optional: $optional_kind,
            )+
        }

        impl Labels {
            /// The keys whose columns begin every table, after `point`.
            pub(crate) const ALWAYS: &[Key] = &[$($key),+];
            /// The keys whose columns end every table, if some point has a value for them.
            pub(crate) const OPTIONAL: &[Key] = &[$($optional_key),+];

            /// A copy that has only the keys to `keep`, and 0 as the point's number. Two points agree in
            /// those keys exactly if their copies are equal.
            pub(crate) fn only(&self, keep: impl Fn(&Key) -> bool) -> Self {
                let mut kept = Self::default();
                $(if keep(&$key) { kept.$field.clone_from(&self.$field) })+
                $(if keep(&$optional_key) { kept.$optional.clone_from(&self.$optional) })+
                kept
            }
        }
    };
}

// In the order of the columns. A new key goes at the end of `optional`.
labels! {
    always {
        /// A short label, distinct within the scenario.
        topology: String = spec::TOPOLOGY,
        /// Wavelengths or slots a fiber, on links without their own number.
        wavelengths: Option<u32> = spec::WAVELENGTHS,
        /// `per-direction` or `shared`.
        fibers: String = spec::FIBERS,
        /// `length` or `hops`.
        cost: String = spec::COST,
        /// `none` or `full`.
        conversion: Option<String> = spec::CONVERSION,
        /// In Erlang.
        load: Option<f64> = spec::LOAD,
        /// `4`, `2..8`, or weights as `1:0.7|4:0.3`.
        destinations: Option<String> = spec::DESTINATIONS,
        /// The router's name.
        algorithm: String = spec::ALGORITHM,
        /// The most drops of a tree.
        k: Option<usize> = spec::K,
        /// The routes that `lightpaths` tries.
        paths: Option<usize> = spec::PATHS,
        /// The assigner's name.
        assignment: Option<String> = spec::ASSIGNMENT,
    }
    optional {
        /// `balanced` or `first`, if the scenario says which.
        ties: Option<String> = spec::TIES,
        /// Fibers side by side, on links without their own number.
        parallel: Option<u32> = parallel::PARALLEL,
        /// `8` for every node, or `A:8|B:4`.
        transmitters: Option<String> = transceivers::TRANSMITTERS,
        /// `8` for every node, or `A:8|B:4`.
        receivers: Option<String> = transceivers::RECEIVERS,
        /// The mean time that a link is up.
        mtbf: Option<f64> = failures::MTBF,
        /// The mean time that a link is down.
        mttr: Option<f64> = failures::MTTR,
        /// `none`, `restoration` or `protection`.
        recovery: Option<String> = failures::RECOVERY,
        /// Under `cut: each`, the link that is down, as `A - B`; `None` for the intact network.
        cut: Option<String> = failures::CUT,
        /// `auto` or `none` for `adaptive`, if the scenario says which.
        admission: Option<String> = spec::ADMISSION,
    }
}
