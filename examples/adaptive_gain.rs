//! Measures how much of `adaptive`'s gain on `nsfnet` comes from routing, from assignment and from admission.
//!
//! ```sh
//! cargo run --release --example adaptive_gain
//! ```
//!
//! It starts from `kmtr` by hops with first-fit, and adds one part of `adaptive` at a time.

use kdrop::tuning::Adaptive;
use kdrop::{Loader, Query, Route, Router};

/// The trees of `adaptive`, whose wavelengths are left to the assignment policy.
#[derive(Default)]
struct TreesOnly {
    router: Adaptive,
    found: Route,
}

impl Router for TreesOnly {
    fn route(&mut self, query: &Query<'_>, route: &mut Route) {
        self.found.clear();
        self.router.route(query, &mut self.found);
        for found in self.found.trees() {
            let mut tree = route.tree(query);
            tree.extend(found.hops.iter().copied());
            tree.finish(found.drops);
        }
    }
}

fn main() -> kdrop::Result<()> {
    println!("part, Erlang at a blocking of 0.001, blocking at 130 and at 300 Erlang");
    for (part, routing) in [
        ("fixed routes", "algorithm: kmtr"),
        ("+ routing", "algorithm: trees-only"),
        ("+ assignment", "algorithm: adaptive, admission: none"),
        ("+ admission", "algorithm: adaptive"),
    ] {
        let scenario = |load: &str, rest: &str| {
            let loader = Loader::new().router("trees-only", TreesOnly::default);
            loader.parse(&format!(
                "network: {{topology: nsfnet, wavelengths: 32, cost: hops}}\n\
                 traffic: {{destinations: {{min: 2, max: 8}}, {load}}}\nrouting: {{{routing}}}\n{rest}"
            ))
        };
        let plan = "plan: {find: load, target_blocking: 0.001}\nrun: {requests: 20_000, max_requests: 600_000}";
        let table = kdrop::plan(&scenario("", plan)?)?.table("plan")?;
        print!(
            "{part}, {:.1}",
            table.numbers("value").unwrap_or_default()[0]
        );
        for point in
            kdrop::run(&scenario("load: [130, 300]", "run: {requests: 10_000}")?)?.summaries
        {
            let (low, high) = point.blocking.interval.unwrap_or_default();
            print!(", {:.4} ± {:.4}", point.blocking.value, (high - low) / 2.0);
        }
        println!();
    }
    Ok(())
}
