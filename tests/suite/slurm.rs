use std::time::Duration;

use crate::support::*;

const OUT: &str = "o u't $(touch x)\"";
const QUOTED: &str = r#"'o u'\''t $(touch x)"'"#;

#[test]
fn the_scripts_run_on_a_snapshot_and_split_at_the_array_limit() {
    let folder = Folder::with(
        &SMALL
            .replace("nsfnet", "ring.csv")
            .replace("max: 5", "max: 2"),
    );
    folder.write("ring.csv", "A,B,1\nB,C,1\nC,A,1\n");
    folder.ok(&format!(
        "kdrop run s.yaml -o whole
         kdrop slurm s.yaml -o {QUOTED} --tasks 5 --max-array-size 3 --time 5 --account a --sbatch=--mem=1G
         echo broken | tee s.yaml ring.csv
         cd {QUOTED}/slurm/*/
         grep -qx '#SBATCH --mem=1G' array.sh
         grep -q -- '--array=0-2 array.sh 0' submit.sh
         grep -q -- '--array=0-1 array.sh 3' submit.sh
         for i in 0 1 2; do SLURM_ARRAY_TASK_ID=$i bash array.sh 0; done
         for i in 0 1; do SLURM_ARRAY_TASK_ID=$i bash array.sh 3; done
         bash merge.sh"
    ));
    assert_eq!(folder.tables(OUT), folder.tables("whole"));
}

#[test]
#[ignore = "needs the one-node Slurm of .ci/with-slurm"]
fn an_array_with_a_cancelled_task_is_completed_by_submitting_again() {
    assert!(
        std::env::var_os("KDROP_TEST_SLURM").is_some(),
        "this would submit to a cluster that is not the test's"
    );
    let folder = Folder::with(SMALL);
    let drain = || {
        let empty = |_: &u32| {
            std::thread::sleep(Duration::from_millis(500));
            folder.ok("squeue --noheader").out.is_empty()
        };
        assert!((0..400).find(empty).is_some(), "the jobs never finished");
    };
    let submit =
        format!("kdrop slurm s.yaml -o {QUOTED} --tasks 4 --time 5 --partition test --submit");
    folder.ok("kdrop run s.yaml -o whole; scontrol update PartitionName=test State=DOWN");
    let said = folder.ok(&submit).out;
    let array = said
        .split("job array ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap();
    folder.ok(&format!(
        "scancel {array}_2; scontrol update PartitionName=test State=UP"
    ));
    drain();
    assert!(
        folder
            .ok(&format!("cat {QUOTED}/slurm/*/logs/merge-*"))
            .out
            .contains("shard 2 of 4")
    );
    assert!(folder.ok(&submit).out.contains("for shards 2\n"));
    drain();
    assert_eq!(folder.tables(OUT), folder.tables("whole"));
}
