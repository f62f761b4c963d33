//! What is to be submitted: the shards that are neither finished nor in the queue, and their merge.

use std::collections::BTreeSet;

use super::cluster::ArrayLimits;
use super::queue::Queue;

/// One job array. A task's index is its shard's number minus the array's offset.
pub struct Array {
    pub offset: u64,
    pub shards: Vec<u64>,
}

pub struct Submission {
    pub arrays: Vec<Array>,
    /// The unfinished shards that are in the queue already.
    pub queued: Vec<u64>,
    /// The job arrays that are in the queue already, and all jobs there.
    pub earlier_arrays: BTreeSet<u64>,
    pub earlier_jobs: BTreeSet<u64>,
    /// The merge job in the queue, if no other is needed.
    pub merge: Option<u64>,
    /// The number of the receipt that this submission will write. If that file exists, the script is out of
    /// date.
    pub receipt: u64,
}

impl Submission {
    pub fn new(unfinished: &[u64], queue: &Queue, limits: ArrayLimits, receipt: u64) -> Self {
        let in_queue = queue.shards();
        let (queued, wanted): (Vec<u64>, Vec<u64>) = unfinished
            .iter()
            .partition(|shard| in_queue.contains(shard));
        let mut arrays = Vec::new();
        for block in wanted.chunk_by(|a, b| a / limits.size == b / limits.size) {
            for shards in block.chunks(limits.tasks.min(limits.size) as usize) {
                arrays.push(Array {
                    offset: shards[0] - shards[0] % limits.size,
                    shards: shards.to_vec(),
                });
            }
        }
        Self {
            merge: queue.final_merge().filter(|_| arrays.is_empty()),
            arrays,
            queued,
            earlier_arrays: queue.arrays(),
            earlier_jobs: queue.jobs(),
            receipt,
        }
    }

    pub fn shards(&self) -> Vec<u64> {
        self.arrays
            .iter()
            .flat_map(|array| &array.shards)
            .copied()
            .collect()
    }
}
