use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use priority_queue::PriorityQueue;
use proptest::prelude::*;
use proptest::sample::select;

use super::queue::Queue;
use super::replication::Replication;
use super::*;
use crate::assignment::Policy;
use crate::network::FiberModel;
use crate::routing::{Algorithm, Query};
use crate::spectrum::Spectrum;
use crate::stats::tally::Tally;
use crate::testing;
use crate::traffic::pattern::{Pattern, Sizes};
use crate::traffic::poisson::{Holding, Offer, Poisson, Shape};

const REQUESTS: u64 = 600;

#[derive(Debug)]
struct Case {
    graph: Graph,
    algorithm: Algorithm,
    policy: Policy,
    conversion: Conversion,
    wavelengths: u32,
    k: usize,
    paths: usize,
    largest: usize,
}

fn case() -> impl Strategy<Value = Case> {
    let algorithm = select(Algorithm::NAMES).prop_map(|name| name.parse().unwrap());
    let policy = select(Policy::NAMES).prop_map(|name| name.parse().unwrap());
    let network = prop_oneof![4 => testing::network(2..10), 1 => testing::network(57..70)];
    let models = (
        any::<bool>(),
        select(vec![Conversion::None, Conversion::None, Conversion::Full]),
    );
    (
        network,
        algorithm,
        policy,
        models,
        select(vec![1, 3, 64, 70, 130, 600]),
        1..5usize,
        1..3usize,
        1..7usize,
    )
        .prop_map(
            |(
                mut network,
                algorithm,
                policy,
                (shared, conversion),
                wavelengths,
                k,
                paths,
                largest,
            )| {
                let fibers = if shared && algorithm != Algorithm::Kmpr {
                    FiberModel::Shared
                } else {
                    FiberModel::PerDirection
                };
                network.links[0].wavelengths = (k == 3).then_some(2);
                let largest = largest.min(network.nodes.len() - 1);
                let graph = Graph::new(
                    Arc::new(network),
                    fibers,
                    crate::network::CostModel::Length,
                    crate::network::Ties::Balanced,
                );
                Case {
                    graph,
                    algorithm,
                    policy,
                    conversion,
                    wavelengths,
                    k,
                    paths,
                    largest,
                }
            },
        )
}

impl Case {
    fn load(&self) -> f64 {
        f64::from(self.wavelengths) * 2.0
    }

    fn offer(&self) -> Offer {
        let sizes = Sizes::Range {
            min: 1,
            max: self.largest as u32,
        };
        let pattern = Pattern::Uniform {
            nodes: self.graph.nodes().len() as u32,
            sizes,
        };
        Offer {
            pattern,
            holding: Holding {
                mean: 1.0,
                shape: Shape::Exponential,
            },
            profile: None,
        }
    }

    fn routing(&self) -> Routing {
        let mut routing = Routing::new(self.algorithm.router(self.paths), self.k);
        routing.singly = self.algorithm == Algorithm::Lightpaths && self.paths > 1;
        routing
    }

    fn setup(&self, shortcut: Shortcut, cached: bool) -> Setup<'_> {
        let clock = Clock {
            origin: 0.0,
            end: REQUESTS as f64 / self.load(),
            samples: 7,
        };
        Setup {
            graph: &self.graph,
            capacities: self.graph.capacities(self.wavelengths),
            conversion: self.conversion,
            assigner: self.policy.assigner(),
            shortcut,
            horizon: Horizon {
                warmup: Span::Requests(100),
                measured: Span::Requests(REQUESTS - 100),
                clock,
            },
            load: self.load(),
            holding: 1.0,
            repeats: vec![cached; self.largest + 1],
            seed: 1,
            replication: 0,
        }
    }

    fn run(&self, shortcut: Shortcut, cached: bool, logger: Option<Logger<'_>>) -> Tally {
        let offer = self.offer();
        simulate(
            self.setup(shortcut, cached),
            &mut Poisson::new(&offer, self.load(), 1, 0),
            &mut self.routing(),
            logger,
        )
        .unwrap()
    }
}

proptest! {
    #![proptest_config(testing::cases(500))]

    #[test]
    fn the_log_obeys_the_model_and_gives_the_tally(case in case()) {
        let (graph, capacities) = (&case.graph, case.graph.capacities(case.wavelengths));
        let spectrum = Spectrum::new(capacities.clone(), case.conversion);
        let (mut free_at, mut holds, mut blocked) = (HashMap::new(), Vec::new(), Vec::new());
        let tally = case.run(Shortcut::None, false, Some(&mut |event| {
            let (time, until) = (event.arrival.time, event.arrival.time + event.arrival.holding);
            blocked.push(event.route.trees().len() == 0);
            if event.route.trees().len() > 0 {
                let k = if case.algorithm == Algorithm::Steiner { usize::MAX } else { case.k };
                let query = Query { graph, spectrum: &spectrum, source: event.arrival.source, destinations: event.destinations, k };
                testing::assert_valid(&query, event.route, case.algorithm == Algorithm::Kmpr);
            }
            let mut colors = event.held.iter().flat_map(|strand| strand.fibers().iter().map(|&fiber| (fiber, strand.wavelength)));
            for tree in event.route.trees() {
                let pairs: Vec<_> = colors.by_ref().take(tree.hops.len()).collect();
                for (&hop, &(fiber, wavelength)) in tree.hops.iter().zip(&pairs) {
                    assert!(fiber == graph.fiber(hop) && wavelength.index() < capacities[fiber.index()] as usize);
                    assert!(case.conversion == Conversion::Full || wavelength == pairs[0].1);
                    assert!(free_at.insert((fiber, wavelength), until).unwrap_or(0.0) <= time, "held twice");
                    holds.push((fiber.index(), time, until));
                }
            }
            Ok(())
        }));
        prop_assert_eq!(blocked.len() as u64, REQUESTS);
        prop_assert_eq!(tally.sizes.iter().map(|size| size.blocked).sum::<u64>(), blocked[100..].iter().map(|&b| u64::from(b)).sum::<u64>());
        let within = |hold: &(usize, f64, f64), from: f64, to: f64| (hold.2.min(to) - hold.1.max(from)).max(0.0);
        for (fiber, busy) in tally.fibers.iter().enumerate() {
            let expected: f64 = holds.iter().filter(|hold| hold.0 == fiber).map(|hold| within(hold, tally.start, tally.end)).sum();
            prop_assert!((busy - expected).abs() < 1e-8);
        }
        let clock = case.setup(Shortcut::None, false).horizon.clock;
        for (index, sample) in tally.series.iter().enumerate() {
            let expected: f64 = holds.iter().map(|hold| within(hold, clock.boundary(index), clock.boundary(index + 1).min(tally.end))).sum();
            prop_assert!((sample.busy - expected).abs() < 1e-7);
        }
    }

    #[test]
    fn caches_and_shortcuts_change_nothing(case in case()) {
        let plain = case.run(Shortcut::None, false, Some(&mut |_| Ok(())));
        let two_trees = case.algorithm == Algorithm::Kmtr && case.largest <= 2 * case.k && case.conversion == Conversion::None;
        let shortcut = match case.policy {
            Policy::FirstFit => Shortcut::FirstFit,
            Policy::AlgorithmC if two_trees => Shortcut::TwoTrees,
            _ => Shortcut::None,
        };
        for (shortcut, cached) in [(Shortcut::None, true), (shortcut, false), (shortcut, true)] {
            prop_assert_eq!(&case.run(shortcut, cached, None), &plain);
        }
    }

    #[test]
    fn the_table_of_pairs_changes_only_the_order_of_sums(case in case()) {
        prop_assume!(case.graph.nodes().len() <= crate::traffic::Arrival::CODED_NODES);
        let case = Case { largest: 1, policy: Policy::FirstFit, conversion: Conversion::None, ..case };
        let (quick, plain) = (case.run(Shortcut::Pairs, true, None), case.run(Shortcut::None, false, Some(&mut |_| Ok(()))));
        let sums = |tally: &Tally| [&tally.fibers[..], &[tally.service]].concat();
        prop_assert!(sums(&quick).iter().zip(sums(&plain)).all(|(quick, plain)| (quick - plain).abs() < 1e-10));
        prop_assert_eq!(Tally { fibers: plain.fibers.clone(), service: plain.service, ..quick }, plain);
    }

    #[test]
    fn the_network_is_empty_after_the_last_departure(case in case(), direct: bool) {
        let (offer, mut routing) = (case.offer(), case.routing());
        let mut source = Poisson::new(&offer, case.load(), 1, 0);
        let setup = case.setup(if direct { Shortcut::FirstFit } else { Shortcut::None }, true);
        let mut replication = Replication::new(setup, &mut source, &mut routing, None);
        let empty = replication.desk.spectrum.clone();
        replication.pass(Span::Requests(REQUESTS)).unwrap();
        replication.serve(0..0, Some(1e9)).unwrap();
        prop_assert_eq!(replication.desk.spectrum, empty);
    }

    #[test]
    fn the_queue_agrees_with_a_priority_queue(
        steps in prop::collection::vec((0..4u32, prop_oneof![9 => 0..40u32, 1 => 0..5_000u32]), 1..500),
        holding in select(vec![1e-30, 0.3, 20.0, 1e6]),
        load in select(vec![1.0, 500.0]),
        batch in 1..=126usize,
    ) {
        let (mut queue, mut plain, mut now) = (Queue::new(load, holding), PriorityQueue::new(), 0);
        let arrivals: Vec<(u32, u32, u32)> = steps.into_iter().chain([(9_999, 0)]).zip(0..).map(|((gap, stay), slot)| {
            now += gap;
            (now, now + stay, slot)
        }).collect();
        for arrivals in arrivals.chunks(batch) {
            let end = arrivals[arrivals.len() - 1].0;
            queue.open(arrivals.iter().map(|arrival| f64::from(arrival.0)), f64::from(end));
            for gap in 0..=arrivals.len() {
                let now = arrivals.get(gap).map_or(end, |arrival| arrival.0);
                let left: BTreeSet<u32> = std::iter::from_fn(|| queue.pop(gap)).collect();
                let due = std::iter::from_fn(|| plain.pop_if(|_, Reverse(time): &mut Reverse<u32>| *time <= now));
                prop_assert_eq!(left, due.map(|event| event.0).collect::<BTreeSet<u32>>());
                if let Some(&(_, until, slot)) = arrivals.get(gap) {
                    queue.push(queue.gap(until.into()).max(gap + 1), (until.into(), slot));
                    plain.push(slot, Reverse(until));
                }
            }
        }
    }
}
