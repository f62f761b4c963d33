use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BTreeSet;

use priority_queue::PriorityQueue;
use proptest::prelude::*;
use proptest::sample::select;

use super::queue::Queue;
use crate::simd::vectorized;
use crate::spectrum::Strand;
use crate::testing;

thread_local! {
    static DECISIONS: RefCell<Option<Vec<Vec<Strand>>>> = const { RefCell::new(None) };
}

pub(super) fn note_decision(strands: impl FnOnce() -> Vec<Strand>) {
    DECISIONS.with_borrow_mut(|noted| noted.as_mut().map(|noted| noted.push(strands())));
}

/// What `run` gives, and the strands of each request that the accelerator served in it.
pub fn with_decisions<T>(run: impl FnOnce() -> T) -> (T, Vec<Vec<Strand>>) {
    DECISIONS.set(Some(Vec::new()));
    (run(), DECISIONS.take().unwrap())
}

proptest! {
    #![proptest_config(testing::cases(500))]

    #[test]
    fn the_queue_agrees_with_a_priority_queue(
        steps in prop::collection::vec((0..4u32, prop_oneof![9 => 0..40u32, 1 => 0..5_000u32]), 1..500),
        holding in select(vec![1e-30, 0.3, 20.0, 1e6]),
        load in select(vec![1.0, 500.0]),
        batch in 1..=126usize,
        at_least in 0..3usize,
    ) {
        let (mut queue, mut plain, mut now) = (Queue::<u32>::new(load, holding), PriorityQueue::new(), 0);
        let arrivals: Vec<(u32, u32, u32)> = steps.into_iter().chain([(9_999, 0)]).zip(1..).map(|((gap, stay), request)| {
            now += gap;
            (now, now + stay, request)
        }).collect();
        for arrivals in arrivals.chunks(batch) {
            let end = arrivals[arrivals.len() - 1].0;
            vectorized!(simd => queue.open(simd, arrivals.iter().map(|arrival| f64::from(arrival.0)), f64::from(end)).len());
            for gap in 0..=arrivals.len() as u8 {
                let arrival = arrivals.get(usize::from(gap));
                let now = arrival.map_or(end, |arrival| arrival.0);
                let mut left = Vec::new();
                queue.depart(gap, at_least, |&request| left.extend((request != 0).then_some(request)));
                left.sort_unstable();
                let due = std::iter::from_fn(|| plain.pop_if(|_, Reverse(time): &mut Reverse<u32>| *time <= now));
                prop_assert_eq!(left, Vec::from_iter(due.map(|event| event.0).collect::<BTreeSet<u32>>()));
                if let Some(&(_, until, request)) = arrival {
                    *queue.vacancy() = request;
                    let own_gap = vectorized!(simd => queue.gaps.of(simd, &[until.into()])[0]);
                    queue.admit(own_gap.max(gap + 1), until.into(), 1);
                    plain.push(request, Reverse(until));
                }
            }
            let in_service: BTreeSet<u32> = queue.in_service().map(|(&request, _)| request).collect();
            prop_assert_eq!(in_service, plain.iter().map(|(&request, _)| request).collect::<BTreeSet<u32>>());
        }
    }
}
