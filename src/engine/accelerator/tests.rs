use std::cmp::Reverse;
use std::collections::BTreeSet;

use priority_queue::PriorityQueue;
use proptest::prelude::*;
use proptest::sample::select;

use super::calendar::Departure;
use super::queue::Queue;
use crate::testing;

proptest! {
    #![proptest_config(testing::cases(500))]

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
                    queue.push(queue.gap(until.into()).max(gap + 1), Departure { time: until.into(), slot });
                    plain.push(slot, Reverse(until));
                }
            }
        }
    }
}
