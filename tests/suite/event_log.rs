//! Replays an event log against the model's rules, with no code of the engine.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde_json::Value;

/// A link, by the names of its ends in order.
type Link = [String; 2];

/// What a log is held to.
pub struct Rules {
    pub shared: bool,
    /// Wavelengths or slots.
    pub wavelengths: u64,
    pub parallel: usize,
    pub k: usize,
    pub transmitters: usize,
    pub receivers: usize,
    pub recovery: String,
    pub fixed_cuts: Vec<Link>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Counts {
    pub blocked: u64,
    pub dropped: u64,
    pub restored: u64,
}

struct Tree {
    hops: Vec<[String; 2]>,
    drops: Vec<String>,
    /// The first slot on each hop.
    starts: Vec<u64>,
    slots: u64,
}

struct Request {
    source: String,
    destinations: Vec<String>,
    until: f64,
    trees: Vec<Tree>,
}

fn names(list: &Value) -> Vec<String> {
    serde_json::from_value(list.clone()).unwrap()
}

fn link(mut ends: [String; 2]) -> Link {
    ends.sort();
    ends
}

fn trees(list: &Value) -> Vec<Tree> {
    let read = |tree: &Value| {
        let hops: Vec<[String; 2]> = serde_json::from_value(tree["links"].clone()).unwrap();
        let starts = match tree["wavelength"].as_u64() {
            Some(first) => vec![first; hops.len()],
            None => serde_json::from_value(tree["wavelengths"].clone()).unwrap(),
        };
        Tree {
            hops,
            drops: names(&tree["drops"]),
            starts,
            slots: tree["slots"].as_u64().unwrap_or(1),
        }
    };
    list.as_array().into_iter().flatten().map(read).collect()
}

impl Request {
    fn is_fed(&self, down: &BTreeSet<Link>) -> bool {
        let mut fed = BTreeSet::new();
        for tree in &self.trees {
            let mut lit = BTreeSet::from([&self.source]);
            for _ in &tree.hops {
                for hop @ [from, to] in &tree.hops {
                    if lit.contains(from) && !down.contains(&link(hop.clone())) {
                        lit.insert(to);
                    }
                }
            }
            fed.extend(tree.drops.iter().filter(|drop| lit.contains(drop)));
        }
        self.destinations.iter().all(|node| fed.contains(node))
    }
}

struct Replay<'a> {
    rules: &'a Rules,
    down: BTreeSet<Link>,
    in_service: BTreeMap<u64, Request>,
    /// Those that the last cut left unfed and the log has not yet accounted for, the oldest first.
    victims: VecDeque<(u64, Request)>,
    arrivals: u64,
    counts: Counts,
}

/// Panics at the first line that breaks a rule.
pub fn check(log: &str, rules: &Rules) -> Counts {
    let mut replay = Replay {
        rules,
        down: rules.fixed_cuts.iter().cloned().map(link).collect(),
        in_service: BTreeMap::new(),
        victims: VecDeque::new(),
        arrivals: 0,
        counts: Counts::default(),
    };
    for line in log.lines() {
        replay.follow(&serde_json::from_str(line).unwrap());
    }
    assert!(replay.victims.is_empty() && replay.arrivals > 0);
    replay.counts
}

impl Replay<'_> {
    fn follow(&mut self, line: &Value) {
        let time = line["time"].as_f64().unwrap();
        self.in_service.retain(|_, request| request.until > time);
        let event = line["event"].as_str().unwrap_or("arrival");
        if let "dropped" | "restored" = event {
            let (number, request) = self
                .victims
                .pop_front()
                .expect("only the unfed are touched");
            assert_eq!(line["request"], number);
            if event == "dropped" {
                self.counts.dropped += 1;
                return;
            }
            assert_eq!(self.rules.recovery, "restoration");
            self.counts.restored += 1;
            let trees = trees(&line["trees"]);
            return self.admit(number, Request { trees, ..request });
        }
        assert!(self.victims.is_empty(), "an unfed request stays: {line}");
        let named = || link(serde_json::from_value(line["link"].clone()).unwrap());
        match event {
            "cut" => {
                assert!(self.down.insert(named()));
                let unfed = self
                    .in_service
                    .extract_if(.., |_, request| !request.is_fed(&self.down));
                self.victims = unfed.collect();
            }
            "repair" => assert!(self.down.remove(&named())),
            _ => self.arrive(line, time),
        }
    }

    fn arrive(&mut self, line: &Value, time: f64) {
        self.arrivals += 1;
        let mut request = Request {
            source: line["source"].as_str().unwrap().to_owned(),
            destinations: names(&line["destinations"]),
            until: time + line["holding"].as_f64().unwrap(),
            trees: trees(&line["trees"]),
        };
        assert_eq!(line["blocked"], request.trees.is_empty());
        if request.trees.is_empty() {
            self.counts.blocked += 1;
            return;
        }
        let drops: usize = request.trees.iter().map(|tree| tree.drops.len()).sum();
        assert!(drops == request.destinations.len() && request.is_fed(&self.down));
        request.trees.extend(trees(&line["backup"]));
        if self.rules.recovery == "protection" {
            for hop in request.trees.iter().flat_map(|tree| &tree.hops) {
                let mut down = self.down.clone();
                down.insert(link(hop.clone()));
                assert!(request.is_fed(&down), "one cut would drop {line}");
            }
        }
        self.admit(self.arrivals - 1, request);
    }

    fn admit(&mut self, number: u64, request: Request) {
        assert!(request.is_fed(&self.down));
        for tree in &request.trees {
            assert!(tree.drops.len() <= self.rules.k);
            assert!(
                !tree
                    .hops
                    .iter()
                    .any(|hop| self.down.contains(&link(hop.clone())))
            );
        }
        self.in_service.insert(number, request);
        let mut held: BTreeMap<([&str; 2], u64), usize> = BTreeMap::new();
        let mut sending: BTreeMap<&str, usize> = BTreeMap::new();
        let mut receiving: BTreeMap<&str, usize> = BTreeMap::new();
        for request in self.in_service.values() {
            *sending.entry(&request.source).or_default() += request.trees.len();
            for tree in &request.trees {
                for drop in &tree.drops {
                    *receiving.entry(drop).or_default() += 1;
                }
                for ([from, to], &start) in tree.hops.iter().zip(&tree.starts) {
                    let mut fiber = [from.as_str(), to];
                    if self.rules.shared {
                        fiber.sort();
                    }
                    assert!(start + tree.slots <= self.rules.wavelengths);
                    for slot in start..start + tree.slots {
                        *held.entry((fiber, slot)).or_default() += 1;
                    }
                }
            }
        }
        assert!(held.values().all(|&trees| trees <= self.rules.parallel));
        assert!(
            sending
                .values()
                .all(|&used| used <= self.rules.transmitters)
        );
        assert!(receiving.values().all(|&used| used <= self.rules.receivers));
    }
}
