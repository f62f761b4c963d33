//! Demand matrices in every form, and the loads of a sweep.

use super::*;

const NUMBERED: &str = "{links: [[10, 1, 1], [10, 2, 1]]}";

fn check(text: &str, topology: &str, columns: &str) -> Outcome {
    check_with(text, topology, &format!("load: 1, columns: {columns}"))
}

fn check_with(text: &str, topology: &str, keys: &str) -> Outcome {
    let folder = folder_with("file", text);
    folder.write(
        "s.yaml",
        format!(
            "network: {{topology: {topology}, wavelengths: 4}}\n\
             traffic: {{matrix: file, {keys}}}"
        ),
    );
    kdrop(&folder, &["check", "s.yaml"])
}

/// Whether there are two demands, of which that of 3 in 4 runs as `largest` says.
pub fn is_three_to_one(outcome: &Outcome, largest: &str) -> bool {
    outcome.out.contains("2 directed pairs, with a sum of 4\n")
        && outcome.out.contains(&format!(" 3 from {largest}\n"))
}

pub const SNDLIB: &str = "?SNDlib native format; type: network; version: 1.0
NODES (\n A ( 0 0 )\n B ( 1 0 )\n C ( 1 1 )\n)
LINKS (\n L1 ( A B ) 0 0 0 0 ( 40 3 )\n L2 ( B C ) 0 0 0 0 ( )\n)
DEMANDS (\n D1 ( A B ) 1 3.00 UNLIMITED\n D2 ( B A ) 1 1.00 UNLIMITED\n)\n";

#[test]
fn demands_run_the_way_that_the_file_says() {
    let mut faults = Faults::default();
    for text in [
        "Destination node,Source node,Offered load (Erl)\nB,A,3\nC,B,1\n",
        "Gbps;Egress;Ingress\n3;B;A\n1;C;B\n",
        "id,Z end,A end,traffic\n7,B,A,3\n8,C,B,1\n",
        "Rx,Tx,Calls\nB,A,3\nC,B,1\n",
        "d,s,erlang\nB,A,3\nC,B,1\n",
        "# dst src demand\nB A 3\nC B 1\n",
        "To site  From site  Erlang\nB  A  3\nC  B  1\n",
        "from,to,distance,demand\nA,B,120,3\nB,C,75,1\n",
        "from,to,demand\nA,B,3\nB,C,1\nTotal,,4\n",
        "Forecast\nA B 3\nB C 1\n",
        "From \\ To,A,B,C,Total\nA,0,3,0,3\nB,0,0,1,1\nC,0,0,0,0\nTotal,0,3,1,4\n",
        "To \\ From,A,B,C\nA,0,0,0\nB,3,0,0\nC,0,1,0\n",
        ",C,B,A\nB,1,,\nA,,3,\n",
        ",A,B,C\nA,NaN,3,0\nB,0,NaN,1\nC,0,0,NaN\n",
        "A,0,3,0\nB,0,0,1\nC,0,0,0\n",
        "0,3,0\n0,0,1\n0,0,0\n",
        "[[0, 3, 0],\n [0, 0, 1],\n [0, 0, 0]]\n",
        "0\n3\n0\n0\n0\n1\n0\n0\n0\n",
        SNDLIB,
        "<network><demands><demand id='1'><source>A</source><target>B</target><demandValue>3</demandValue></demand>
         <demand id='2'><source>B</source><target>A</target><demandValue>1</demandValue></demand></demands></network>",
    ] {
        let outcome = check(text, TRIANGLE, "{}");
        faults.expect(is_three_to_one(&outcome, "A to B"), text, "A to B", &outcome);
    }
    for text in [
        "0 0 3\n0 0 0\n0 1 0\n",
        "0.0e+00,0.0e+00,3.0e+00,0,0,0,0,1,0\n",
        "1.0 10.0 3.0\n10.0 2.0 1.0\n",
        ",10,2,1\n10,0,1,0\n2,0,0,0\n1,3,0,0\n",
    ] {
        let outcome = check(text, NUMBERED, "{}");
        faults.expect(
            is_three_to_one(&outcome, "1 to 10"),
            text,
            "1 to 10",
            &outcome,
        );
    }
    faults.assert_none();
}

#[test]
fn doubtful_demands_are_refused_until_the_columns_are_given() {
    for text in [
        "here,there,amount\nA,B,3\nB,C,1\n",
        "here there amount\nA B 3\nB C 1\n",
        "from,to,2030,2035\nA,B,3,5\nB,C,1,5\n",
        "# here,there,calls\nA,B,3\nB,C,1\n",
        "7,A,B,3\n8,B,C,1\n",
    ] {
        let refusal = check(text, TRIANGLE, "{}");
        assert_eq!(refusal.status, Some(2), "{text}");
        let settled = check(text, TRIANGLE, offered_columns(&refusal));
        assert!(is_three_to_one(&settled, "A to B"), "{text}{}", settled.err);
    }
    let mut faults = Faults::default();
    for (text, phrase) in [
        ("0 1\n1 0\n", "the network has 3 nodes"),
        ("0 1 2 3 0 1 2 3\n", "there are 8 numbers"),
        ("0 3 0\n0 0 1\n", "fewer rows"),
        ("from,to,demand\nA,D,1\n", "unknown node `D`"),
    ] {
        faults.refused(text, phrase, &check(text, TRIANGLE, "{}"));
    }
    faults.assert_none();
}

#[test]
fn warnings_about_demands_carry_amounts() {
    let warning = |text: &str| check(text, TRIANGLE, "{}").err;
    assert!(warning("from,to,demand\nA,A,1\nA,B,3\n").contains("25% of the total"));
    assert!(warning("from,to,demand,growth\nA,B,3,1.1\n").contains("`growth` was ignored"));
    assert!(warning("0 3 0\n0 0 1\n0 0 0\n").contains("the order of the topology file: A, B, C"));
    assert!(warning("from,to,demand\nA,B,3\nB,C,1\n").contains("list both"));
    assert_eq!(warning("from,to,demand\nA,B,3\nB,A,1\n"), "");
    assert!(warning("# here there calls\nA B 3\n").contains("by position"));
}

#[test]
fn a_unit_is_converted_or_warned_of_wherever_it_is_stated() {
    let mut faults = Faults::default();
    let in_sndlib = SNDLIB.replace("NODES (", "META (\n unit = MBITPERSEC\n)\nNODES (");
    for text in [
        "from,to,Demand (Gb/s)\nA,B,300\nB,A,100\n",
        "from,to,Mbps 2031\nA,B,300000\nB,A,100000\n",
        "Forecast, Tb/s\nfrom,to,demand\nA,B,0.3\nB,A,0.1\n",
        "from,to,demand,unit\nA,B,300,Gb/s\nB,A,100000,Mb/s\n",
        "from,to,demand\nA,B,300G\nB,A,100 Gbit/s\n",
        "from,to,bandwidth\nA,B,300\nB,A,100\n",
        "Gb/s,A,B,C\nA,0,300,0\nB,100,0,0\nC,0,0,0\n",
        &in_sndlib.replace(".00 UN", "00000 UN"),
        "<network><meta><unit>GBITPERSEC</unit></meta><demands>
         <demand><source>A</source><target>B</target><demandValue>300</demandValue></demand>
         <demand><source>B</source><target>A</target><demandValue>100</demandValue></demand></demands></network>",
    ] {
        let warned = check_with(text, TRIANGLE, "load: matrix");
        faults.expect(warned.err.contains("takes them as Erlang"), text, "a warning", &warned);
        let divided = check_with(text, TRIANGLE, "load: matrix, line_rate: 100");
        let holds = is_three_to_one(&divided, "A to B") && !divided.err.contains("Erlang");
        faults.expect(holds, text, "4 Erlang", &divided);
    }
    for text in [
        "from,to,Erlang\nA,B,3\nB,A,1\n",
        "from,to,100G waves\nA,B,3\nB,A,1\n",
        "from,to,demand,unit\nA,B,300,Gb/s\nB,A,1,wavelength\n",
    ] {
        let outcome = check_with(text, TRIANGLE, "load: matrix, line_rate: 100");
        faults.expect(
            is_three_to_one(&outcome, "A to B"),
            text,
            "4 Erlang",
            &outcome,
        );
    }
    for unit in ["GB/s", "packets/s", "x10 Gb/s"] {
        let text = format!("from,to,demand ({unit})\nA,B,3\n");
        faults.refused(
            &text,
            "cannot convert",
            &check_with(&text, TRIANGLE, "load: matrix, line_rate: 100"),
        );
    }
    faults.assert_none();
}

#[test]
fn where_selects_demands_and_a_list_is_a_group() {
    let text = "from,to,demand,Class\nA,B,3,Premium\nB,A,1,premium\nA,\"B, C\",9,Standard\n";
    let selected = check_with(text, TRIANGLE, "load: 1, where: {Class: Premium}");
    assert!(is_three_to_one(&selected, "A to B"), "{}", selected.err);
    assert!(selected.out.contains("1 row by `traffic.where`: line 4"));
    let all = check_with(text, TRIANGLE, "load: 1");
    assert!(
        all.out
            .contains("2 directed pairs and 1 multicast group, with a sum of 13")
    );
    let square = check_with(
        ",A,B\nA,0,1\nB,1,0\n",
        TRIANGLE,
        "load: 1, where: {Class: Premium}",
    );
    assert!(square.err.contains("this is a square"));
}

#[test]
fn a_log_sweep_has_equal_ratios() {
    let folder = Folder::with(&format!(
        "network: {{topology: {ONE_LINK}, wavelengths: {{from: 2, to: 8, points: 2, scale: log}}}}\n\
         traffic: {{load: {{from: 1, to: 100, points: 5, scale: log}}}}\n\
         run: {{requests: 10, replications: 2, warmup: 0}}"
    ));
    folder.ok("kdrop run s.yaml -o out");
    let rows = folder.rows("out/summary.csv");
    let on_eight = rows.iter().filter(|row| row["wavelengths"] == "8");
    let loads: Vec<f64> = on_eight.map(|row| number(row, "load")).collect();
    assert_eq!(loads.len(), 5);
    for (step, load) in loads.iter().enumerate() {
        assert!(
            (load - 10f64.powf(step as f64 / 2.0)).abs() < 1e-9,
            "{load}"
        );
    }
    folder.fails(
        "kdrop check s.yaml --set traffic.load.from=0",
        2,
        &["above 0"],
    );
}
