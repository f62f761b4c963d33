//! The event queue beside two plain ones, on the same Poisson arrivals and departures.

#[expect(dead_code, reason = "nothing here lists the requests in service")]
#[path = "../src/engine/accelerator/calendar.rs"]
mod calendar;
#[path = "../src/engine/accelerator/gaps.rs"]
mod gaps;
#[expect(dead_code, reason = "nothing here lists the requests in service")]
#[path = "../src/engine/accelerator/queue.rs"]
mod queue;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use fearless_simd::{Level, Simd};
use priority_queue::PriorityQueue;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxBuildHasher;

use self::gaps::ARRIVALS;
use self::queue::Queue;

const REQUESTS: usize = 200_000;

/// Times of arrival and of departure. They are positive, so their bits order as they do.
type Requests = [(f64, f64)];
/// Gives the number of departures up to the last arrival.
type Contender = fn(&Requests, f64) -> usize;

fn calendar(requests: &Requests, load: f64) -> usize {
    fearless_simd::dispatch!(Level::new(), simd => calendar_with(simd, requests, load))
}

#[inline(always)]
fn calendar_with(simd: impl Simd, requests: &Requests, load: f64) -> usize {
    let mut queue = Queue::<usize>::new(load, 1.0);
    let mut left = 0;
    let mut untils = Vec::new();
    for batch in requests.chunks(ARRIVALS) {
        let end = batch[batch.len() - 1].0;
        queue.open(simd, batch.iter().map(|request| request.0), end);
        untils.clear();
        untils.extend(batch.iter().map(|request| request.1));
        let own_gaps = queue.gaps.of(simd, &untils);
        for ((gap, &until), own_gap) in (0..).zip(&untils).zip(own_gaps) {
            queue.depart(gap, 2, |&held| left += held);
            *queue.vacancy() = 1;
            queue.admit(own_gap.max(gap + 1), until, 1);
        }
    }
    left
}

fn binary_heap(requests: &Requests, _: f64) -> usize {
    let mut heap = BinaryHeap::new();
    for (slot, &(time, until)) in (0u32..).zip(requests) {
        while heap
            .peek()
            .is_some_and(|&Reverse((due, _))| due <= time.to_bits())
        {
            heap.pop();
        }
        heap.push(Reverse((until.to_bits(), slot)));
    }
    requests.len() - heap.len()
}

fn priority_queue(requests: &Requests, _: f64) -> usize {
    let mut queue = PriorityQueue::with_hasher(FxBuildHasher);
    for (slot, &(time, until)) in (0u32..).zip(requests) {
        while queue
            .peek()
            .is_some_and(|(_, &Reverse(due))| due <= time.to_bits())
        {
            queue.pop();
        }
        queue.push(slot, Reverse(until.to_bits()));
    }
    requests.len() - queue.len()
}

fn queues(criterion: &mut Criterion) {
    let contenders: [(&str, Contender); 3] = [
        ("kdrop", calendar),
        ("BinaryHeap", binary_heap),
        ("priority-queue", priority_queue),
    ];
    let mut group = criterion.benchmark_group("queue");
    group
        .sample_size(20)
        .throughput(Throughput::Elements(REQUESTS as u64));
    for load in [600.0, 6_000.0] {
        let (mut random, mut now) = (Xoshiro256PlusPlus::seed_from_u64(1), 0.0);
        let mut request = || {
            now += random.sample::<f64, _>(Exp1) / load;
            (now, now + random.sample::<f64, _>(Exp1))
        };
        let requests: Vec<_> = (0..REQUESTS).map(|_| request()).collect();
        for (name, contender) in contenders {
            assert_eq!(contender(&requests, load), binary_heap(&requests, load));
            group.bench_function(BenchmarkId::new(name, load), |bencher| {
                bencher.iter(|| contender(&requests, load))
            });
        }
    }
}

criterion_group!(benches, queues);
criterion_main!(benches);
