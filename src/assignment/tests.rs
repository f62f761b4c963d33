use std::cmp::Reverse;
use std::collections::BTreeSet;

use priority_queue::PriorityQueue;
use proptest::prelude::*;

use super::*;
use crate::network::FiberId;
use crate::spectrum::{Conversion, Spectrum, Strand, Wavelength};
use crate::testing;
use crate::traffic::random::{Purpose, Stream};

type Tree = BTreeSet<u32>;
/// The busy (fiber, wavelength) pairs.
type Busy = BTreeSet<(u32, u16)>;

const FIBERS: u32 = 12;

fn fits(busy: &Busy, tree: &Tree, wavelength: u16) -> bool {
    tree.iter()
        .all(|&fiber| !busy.contains(&(fiber, wavelength)))
}

fn plain_one_by_one(
    policy: Policy,
    mut busy: Busy,
    width: u16,
    trees: &[Tree],
) -> Option<Vec<u16>> {
    let assign = |tree: &Tree| {
        let usage = |wavelength: &u16| busy.iter().filter(|pair| pair.1 == *wavelength).count();
        let mut free = (0..width).filter(|&wavelength| fits(&busy, tree, wavelength));
        let chosen = match policy {
            Policy::MostUsed => free.min_by_key(|wavelength| Reverse(usage(wavelength))),
            Policy::LeastUsed => free.min_by_key(usage),
            Policy::LastFit => free.next_back(),
            Policy::BestFit => {
                let gap = |first: &u16| {
                    (*first..width)
                        .take_while(|&slot| fits(&busy, tree, slot))
                        .count()
                };
                free.filter(|&slot| slot == 0 || !fits(&busy, tree, slot - 1))
                    .min_by_key(gap)
            }
            _ => free.next(),
        }?;
        busy.extend(tree.iter().map(|&fiber| (fiber, chosen)));
        Some(chosen)
    };
    trees.iter().map(assign).collect()
}

/// Algorithm C word for word, with the degrees in a priority queue.
fn plain_algorithm_c(mut busy: Busy, width: u16, trees: &[Tree]) -> Option<Vec<u16>> {
    let conflict = |a: usize, b: usize| a != b && !trees[a].is_disjoint(&trees[b]);
    let all = || 0..trees.len();
    let mut open: PriorityQueue<_, _> = all()
        .map(|a| (a, Reverse((all().filter(|&b| conflict(a, b)).count(), a))))
        .collect();
    let mut colors = vec![0; trees.len()];
    while let Some((first, _)) = open.pop() {
        let color = (0..width).find(|&wavelength| fits(&busy, &trees[first], wavelength))?;
        let mut set = vec![first];
        for (tree, _) in open.clone().into_sorted_iter() {
            if set.iter().all(|&member| !conflict(member, tree)) && fits(&busy, &trees[tree], color)
            {
                set.push(tree);
            }
        }
        for tree in set {
            open.remove(&tree);
            colors[tree] = color;
            busy.extend(trees[tree].iter().map(|&fiber| (fiber, color)));
            for other in all().filter(|&other| conflict(tree, other)) {
                open.change_priority_by(&other, |Reverse((degree, _))| *degree -= 1);
            }
        }
    }
    Some(colors)
}

proptest! {
    #![proptest_config(testing::cases(3_000))]

    #[test]
    fn policies_match_their_plain_versions(
        (width, busy) in prop::sample::select(vec![3u16, 6, 66]).prop_flat_map(|width| {
            (Just(width), prop::collection::btree_set((0..FIBERS, 0..width), 0..usize::from(width) * 6))
        }),
        trees in prop::collection::vec(prop::collection::btree_set(0..FIBERS, 1..7), 1..7),
    ) {
        let mut loaded = Spectrum::new(vec![u32::from(width); FIBERS as usize], Conversion::None);
        busy.iter().for_each(|&(fiber, wavelength)| loaded.take(FiberId(fiber), Wavelength(wavelength)));
        for policy in [Policy::FirstFit, Policy::MostUsed, Policy::LeastUsed, Policy::BestFit, Policy::LastFit, Policy::AlgorithmC] {
            let (mut spectrum, mut strands) = (loaded.clone(), Vec::new());
            trees.iter().for_each(|tree| Strand::push_segment(&mut strands, &Vec::from_iter(tree), |&fiber| FiberId(fiber)));
            let mut state = ClaimState::new(Stream::new(1, 0, Purpose::Algorithm));
            let accepted = state.assign_all(&mut spectrum, &mut strands, |claim| policy.assigner().assign(claim));
            let found = accepted.then(|| strands.iter().filter(|strand| strand.last).map(|strand| strand.wavelength.0).collect());
            let expected = match policy {
                Policy::AlgorithmC => plain_algorithm_c(busy.clone(), width, &trees),
                _ => plain_one_by_one(policy, busy.clone(), width, &trees),
            };
            prop_assert_eq!(found, expected, "{}", policy);
            if accepted {
                spectrum.release(&strands);
            }
            prop_assert_eq!(&spectrum, &loaded, "a request left a trace");
        }
    }
}
