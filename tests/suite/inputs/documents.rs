//! Topologies as GML, GraphML, JSON, YAML, Net2Plan and GNPy.

use super::*;

/// One link from A to B that has `key`, in each format.
pub fn in_every_format(key: &str, value: &str) -> [String; 6] {
    [
        format!(
            "graph [ node [ id 0 label \"A\" ] node [ id 1 label \"B\" ]
             edge [ source 0 target 1 {key} {value} ] ]"
        ),
        format!(
            "<graphml><key id='d0' for='edge' attr.name='{key}'/><graph><node id='A'/><node id='B'/>
             <edge source='A' target='B'><data key='d0'>{value}</data></edge></graph></graphml>"
        ),
        format!(r#"{{"links": [{{"source": "A", "target": "B", "{key}": {value}}}]}}"#),
        format!("links:\n  - {{source: A, target: B, {key}: {value}}}\n"),
        format!("A B {{'{key}': {value}}}\n"),
        format!(
            "<network><node id='1' name='A'/><node id='2' name='B'/><layer>
             <link originNodeId='1' destinationNodeId='2'><attribute key='{key}' value='{value}'/></link>
             </layer></network>"
        ),
    ]
}

#[test]
fn attributes_mean_the_same_in_every_format() {
    let mut faults = Faults::default();
    let mut check = |key: &str, value: &str, wanted: &str| {
        for text in in_every_format(key, value) {
            faults.reads(&text, wanted);
        }
    };
    check("LinkLength", "120", "A B 120");
    check("span_km", "120", "A B 120");
    check("distance_m", "1500", "A B 1.5");
    check("channels", "40", "A B 1 wavelengths=40");
    check("fiber_pairs", "3", "A B 1 parallel=3");
    check("slots", "320", "A B 1 slots=320");
    for key in ["capacity", "from", "src"] {
        for text in in_every_format(key, "2019") {
            faults.warns(&text, "A B 1", &format!("`{key}`"));
        }
    }
    faults.assert_none();
}

#[test]
fn exported_json_reads_back() {
    let text = "from,to,km,wavelengths,fibers,slots\nA,B,120.25,40,2,320\nB,C,75,,,\n";
    let first = topology(text, &[]);
    assert_eq!(
        links(&first),
        "A B 120.25 wavelengths=40 parallel=2 slots=320, B C 75"
    );
    assert_eq!(topology(&first.out, &[]).out, first.out);
}

#[test]
fn a_planned_network_keeps_its_demands() {
    let text = r#"{"written_by": "kdrop plan", "links": [["A", "B", 1], ["B", "C", 1]], "directed_demands": true,
        "demands": [{"from": "A", "to": ["B"], "amount": 3}, {"from": "B", "to": ["C"], "amount": 1}]}"#;
    let folder = folder_with("file", text);
    folder.write(
        "s.yaml",
        "network: {topology: file, wavelengths: 4}\ntraffic: {load: 1, matrix: topology}",
    );
    let outcome = kdrop(&folder, &["check", "s.yaml"]);
    assert!(super::demands::is_three_to_one(&outcome, "A to B"));
    assert_eq!(outcome.err, "");
}

#[test]
fn other_tools_habits_are_understood() {
    let mut faults = Faults::default();
    for text in [
        r#"[{"from": "A", "to": "B", "length": 120}, {"from": "B", "to": "C", "length": 75}]"#,
        r#"{"edges": [["A", "B", 120], ["B", "C", 75]]}"#,
        r#"{"edges": [["A", "B", {"length": 120}], ["B", "C", {"length": 75}]]}"#,
        r#"{"nodes": [{"name": "A"}, {"name": "B"}, {"name": "C"}],
            "links": [{"source": 0, "target": 1, "km": 120}, {"source": 1, "target": 2, "km": 75}]}"#,
        r#"{"units": "m", "links": [["A", "B", 120000], ["B", "C", 75000]]}"#,
        r#"{"links": [{"a": "A", "z": "B", "params": {"length": 120, "length_units": "km"}},
                      {"a": "B", "z": "C", "params": {"length": 75000, "length_units": "m"}}]}"#,
        "links:\n- {from: A, to: B, length: 120, wavelengths: Null}\n- {from: B, to: C, length: 75, parallel: }\nnodes: null\n",
        "links:\n- {from: A, to: B, length: 120}\n- {from: B, to: C, distance: 75}\n",
        "// exported\n{\"links\": [[\"A\", \"B\", 120], [\"B\", \"C\", 75]]}",
        "- [A, B, 120]\n- [B, C, 75]\n",
        "- from: A\n  to: B\n  length: 120\n- from: B\n  to: C\n  length: 75\n",
    ] {
        faults.reads(text, LINE);
    }
    faults.reads(
        "graph [ node [ id 0 label \"S&atilde;o &amp; Co\" pos \"0,0\" ]
         node [ id 1 label \"&#x141;eba\" pos \"(3, 4)\" ] edge [ source 0 target 1 ] ]",
        "São & Co Łeba 5",
    );
    faults.reads(
        "graph [ node [ id 0 graphics [ x 0 y 0 ] ] node [ id 1 graphics [ x 3 y 4 w 30 ] ] edge [ source 0 target 1 ] ]",
        "0 1 5",
    );
    faults.warns(
        "<graphml><graph edgedefault='directed'><node id='A'/><node id='B'/><edge source='A' target='B'/></graph></graphml>",
        "A B 1",
        "1 one-way link",
    );
    faults.warns(
        r#"{"directed": true, "links": [["A", "B", 120], ["B", "A", 120], ["B", "C", 75]]}"#,
        LINE,
        "1 one-way link of 2",
    );
    faults.refuses(
        "My network\n{\"nodes\": [], \"links\": []}",
        "below other text",
    );
    faults.assert_none();
}

/// IP links ride on the demands of the WDM layer, which is neither the first nor the default one.
pub const NET2PLAN: &str = "<network version='5'>
<node id='1' name='A'/><node id='2' name='B'/><node id='3' name='C'/>
<layer id='4' name='IP' isDefaultLayer='true'>
  <link id='5' originNodeId='1' destinationNodeId='3' lengthInKm='195'/>
</layer>
<layer id='6' name='Layer 1'>
  <link id='7' originNodeId='1' destinationNodeId='2' lengthInKm='120'/>
  <link id='8' originNodeId='2' destinationNodeId='3' lengthInKm='75'/>
  <demand id='9' ingressNodeId='1' egressNodeId='3' offeredTraffic='1'/>
  <multicastDemand id='10' ingressNodeId='2' egressNodeIds='1 3' offeredTraffic='3'/>
</layer>
<layerCouplingDemand lowerLayerDemandId='9' upperLayerLinkId='5'/>
</network>";

#[test]
fn net2plan_gives_its_physical_layer_and_its_groups() {
    let outcome = topology(NET2PLAN, &[]);
    assert_eq!(links(&outcome), LINE);
    assert!(
        outcome
            .err
            .contains("`Layer 1` was taken as the physical one")
    );
    let folder = folder_with("design.n2p", NET2PLAN);
    folder.write(
        "s.yaml",
        "network: {topology: design.n2p, wavelengths: 4}\ntraffic: {load: matrix, matrix: topology}\n\
         run: {requests: 1200, warmup: 0, replications: 1}",
    );
    let arrivals = arrivals(&folder);
    let count = |source: &str, destinations: &[&str]| {
        let is_it = |arrival: &&Value| {
            arrival["source"] == source
                && arrival["destinations"] == serde_json::json!(destinations)
        };
        arrivals.iter().filter(is_it).count()
    };
    assert_eq!(count("A", &["C"]) + count("B", &["A", "C"]), 1200);
    // The standard error of the count is 15.
    assert!(count("A", &["C"]).abs_diff(300) < 60);
    assert_eq!(folder.rows("out/summary.csv")[0]["load"], "4");
}

pub const GNPY: &str = r#"{"elements": [
 {"uid": "trx A", "type": "Transceiver"},
 {"uid": "roadm A", "type": "Roadm", "metadata": {"location": {"latitude": 50, "longitude": 8}}},
 {"uid": "roadm B", "type": "Roadm", "metadata": {"location": {"latitude": 51, "longitude": 8}}},
 {"uid": "east 1", "type": "Fiber", "params": {"length": 80, "length_units": "km"}},
 {"uid": "amplifier", "type": "Edfa"},
 {"uid": "east 2", "type": "RamanFiber", "params": {"length": 40000, "length_units": "m"}},
 {"uid": "west", "type": "Fiber", "params": {"length": 120, "length_units": "km"}}],
"connections": [
 {"from_node": "trx A", "to_node": "roadm A"}, {"from_node": "roadm A", "to_node": "trx A"},
 {"from_node": "roadm A", "to_node": "east 1"}, {"from_node": "east 1", "to_node": "amplifier"},
 {"from_node": "amplifier", "to_node": "east 2"}, {"from_node": "east 2", "to_node": "roadm B"},
 {"from_node": "roadm B", "to_node": "west"}, {"from_node": "west", "to_node": "roadm A"}]}"#;

#[test]
fn a_gnpy_link_is_the_chain_between_two_roadms() {
    let outcome = topology(GNPY, &[]);
    assert_eq!(links(&outcome), "A B 120");
    assert_eq!(outcome.err, "");
}
