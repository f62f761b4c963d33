//! The event loop allocates nothing for an event. This has a process to itself, to count allocations.

use std::alloc::System;

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn allocations_do_not_grow_with_the_requests() {
    for method in [
        "assignment: first-fit",
        "assignment: algorithm-c",
        "assignment: most-used",
        "routing: {algorithm: adaptive}",
    ] {
        let [short, long] = [20_000, 220_000].map(|requests| {
            let scenario = kdrop::Scenario::parse(&format!(
                "network: {{topology: {{ring: 7}}, wavelengths: 16}}\ntraffic: {{load: 20, destinations: {{min: 1, max: 6}}}}\n\
                 {method}\nrun: {{requests: {requests}, replications: 1}}"
            ));
            let (scenario, region) = (scenario.unwrap(), Region::new(ALLOCATOR));
            kdrop::run(&scenario).unwrap();
            region.change().allocations + region.change().reallocations
        });
        // Only the first use of a slot, and a new record of requests in service, take memory.
        assert!(
            short > 0 && long < short + 200,
            "{method}: {short} and {long}"
        );
    }
}
