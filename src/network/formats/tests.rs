use proptest::prelude::*;

use super::*;
use crate::testing;

/// The same triangle in every format.
const SAMPLES: [&str; 11] = [
    "graph [ node [ id 0 label \"S&#227;o Paulo\" ] node [ id 1 label \"NO\" ] node [ id 2 label \"1\" ]\n\
     edge [ source 0 target 1 length 3 ] edge [ source 1 target 2 length 4.5 ] edge [ source 2 target 0 length 5 ] ]",
    "<graphml><key id='d' for='edge' attr.name='distance'><default>5</default></key><graph>\n\
     <node id='São Paulo'/><node id='NO'/><node id='1'/><edge source='São Paulo' target='NO'><data key='d'>3</data></edge>\n\
     <edge source='NO' target='1'><data key='d'>4.5</data></edge><edge source='1' target='São Paulo'/></graph></graphml>",
    "<network><node id='7' name='São Paulo'/><node id='8' name='NO'/><node id='9' name='1'/><layer>\n\
     <link originNodeId='7' destinationNodeId='8' lengthInKm='3'/><link originNodeId='8' destinationNodeId='9' lengthInKm='4.5'/>\n\
     <link originNodeId='9' destinationNodeId='7' lengthInKm='5'/><link originNodeId='7' destinationNodeId='9' lengthInKm='5'/></layer></network>",
    r#"{"nodes": [{"id": 0, "name": "São Paulo"}, {"id": 5, "name": "NO"}, {"id": 2, "name": 1}], "edges": [
     {"source": 0, "target": 5, "dist": 3}, {"src": 5, "dst": 2, "dist": 4.5}, {"source": 2, "target": 0, "dist": 5}]}"#,
    "links:\n  - [São Paulo, NO, 3]\n  - {from: NO, to: 1, length: 4.5}\n  - [1, São Paulo, 5]\n",
    "São Paulo,NO,3\nNO,1,4.5\n1,São Paulo,5\n",
    "My network\n\nFrom;To;Length (km)\nSão Paulo;NO;3\n;;\nNO;1;4,5\n1;São Paulo;5\n",
    "3\n3\nSão Paulo\tNO\t3\nNO\t1\t4.5\n1\tSão Paulo\t5\n",
    "u,v,km\nSão Paulo,NO,3\nNO,1,4.5\n1,São Paulo,5\n",
    "\"São Paulo\" NO {'length': 3, 'x': 1}\nNO 1 {'length': 4.5}\n1 \"São Paulo\" {'length': 5}\n",
    "São Paulo,NO,9\nNO,São Paulo,3\nNO,NO,1\nNO,1,4.5\nNO,1,7\n1,São Paulo,5\n",
];

const SNDLIB: [&str; 2] = [
    "?SNDlib native format\nNODES (\n A ( 0 0 )\n B ( 90 0 )\n)\nLINKS (\n L ( A B ) 0 0 0 0 ( 1 2 )\n)\n\
     DEMANDS (\n D ( B A ) 1 7.5 UNLIMITED\n)\nADMISSIBLE_PATHS (\n D (\n P ( L )\n )\n)\n",
    "<network><networkStructure><nodes><node id='A'><coordinates><x>0</x><y>0</y></coordinates></node>\n\
     <node id='B'><coordinates><x>90</x><y>0</y></coordinates></node></nodes><links><link><source>A</source>\n\
     <target>B</target></link></links></networkStructure><demands><demand><source>B</source><target>A</target>\n\
     <demandValue>7.5</demandValue></demand></demands></network>",
];

fn parsed(text: &str) -> Result<(Network, Vec<String>)> {
    let mut warnings = Warnings::default();
    parse("test", text, &Options::default(), &mut warnings)
        .map(|network| (network, warnings.messages))
}

#[test]
fn every_format_gives_the_same_network() {
    for text in SAMPLES {
        let (network, _) = parsed(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        let links: Vec<_> = network
            .links
            .iter()
            .map(|l| (network.name_of(l.from), network.name_of(l.to), l.length))
            .collect();
        assert_eq!(
            links,
            [
                ("São Paulo", "NO", 3.0),
                ("NO", "1", 4.5),
                ("1", "São Paulo", 5.0)
            ],
            "{text}"
        );
    }
}

#[test]
fn sndlib_gives_great_circles_and_demands() {
    for text in SNDLIB {
        let (network, _) = parsed(text).unwrap();
        assert!((network.links[0].length - 10_007.543).abs() < 1e-3);
        assert_eq!(
            (
                network.name_of(network.demands[0].from),
                network.demands[0].amount
            ),
            ("B", 7.5)
        );
    }
}

#[test]
fn each_assumption_is_reported_once() {
    let (network, warnings) = parsed(
        "graph [ node [ id 0 label \"A\" x 0 y 0 ] node [ id 1 label \"A\" ] node [ id 2 label \"A-2\" x 6 y 8 ]
         edge [ source 0 target 1 ] edge [ source 0 target 1 ] edge [ source 1 target 2 ] edge [ source 2 target 2 ] ]",
    )
    .unwrap();
    assert_eq!(
        network
            .nodes
            .iter()
            .map(|site| &site.name)
            .collect::<Vec<_>>(),
        ["A", "A-3", "A-2"]
    );
    assert!((network.links.iter().map(|link| link.length).sum::<f64>() - 10.0).abs() < 1e-9);
    for (warning, part) in warnings.iter().zip([
        "repeated labels",
        "planar",
        "placed among",
        "self-loop",
        "parallel",
    ]) {
        assert!(warning.contains(part), "{warning}");
    }
    assert_eq!(warnings.len(), 5);
}

#[test]
fn faults_name_their_line_and_cause() {
    for (text, message) in [
        ("A,B,1\nB,C,-2\n", "line 2: length: -2 is negative"),
        (
            "A,B,x\nB,C,2\nC,A,2\n",
            "line 1: length: `x` is not a finite number",
        ),
        ("A,B,1\nB,C\nC,D,1\n", "line 2: this link has no length"),
        (
            "A,B,1,8\nB,C,2,8\n",
            "line 1: nothing says what the columns",
        ),
        (
            "from,to,length\nA,B,\"1,250\"\n",
            "line 2: length: `1,250` is ambiguous",
        ),
        (
            "graph [\nnode [ id 0 ]\nedge [ source 0 target 4 ] ]",
            "line 3: unknown node `4`",
        ),
        ("graph [\nnode [ id 0 ", "line 2: this is not valid GML"),
        (
            "NODES (\nA\nB\n)\nLINKS (\nL ( A B )\n",
            "line 5: this section is never closed",
        ),
        (&"<a>".repeat(100_000), "levels of nesting"),
        (&"graph [ ".repeat(100_000), "levels of nesting"),
        (
            &(0..6000)
                .map(|node| format!("{node},{},1\n", node + 1))
                .collect::<String>(),
            "more nodes than the limit",
        ),
    ] {
        let error = parsed(text).map(|_| ()).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

proptest! {
    #![proptest_config(testing::cases(4_000))]

    #[test]
    fn mutated_files_give_a_sound_network_or_an_error(text in testing::mutated([&SAMPLES[..], &SNDLIB].concat())) {
        if let Ok((network, _)) = parsed(&text) {
            prop_assert!(network.links.iter().all(|link| link.length >= 0.0 && link.from != link.to));
        }
    }
}
