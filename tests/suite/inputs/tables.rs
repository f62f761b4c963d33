//! Topologies as tables of links, as matrices, and with a table of sites.

use super::*;

const ROWS: &str = "A,B,120\nB,C,75\n";

#[test]
fn ends_and_lengths_go_by_peoples_own_words() {
    let mut faults = Faults::default();
    for header in [
        "A-End,Z-End,Route km",
        "Node1,Node2,Dist",
        "node_a,node_b,len_km",
        "From City,To City,Distance [km]",
        "Origin,Destination,Fibre Length",
        "src_node,dst_node,span_length",
        "SourceID,TargetID,LinkLength",
        "Start,End,Kilometres",
        "Endpoint 1,Endpoint 2,Span (km)",
        "PoP A,PoP Z,Geodesic distance in km",
        "i,j,d",
        "u,v,w",
        "n1,n2,km",
        "Von,Nach,Länge",
        "head,tail,length",
        "# from,to,km",
        "% source target length",
        "# Format: src, dst, km",
        "from,to,length\n,,km",
        "from,to,length\n-,-,km",
        "Backbone 2031\n\nfrom,to,length",
    ] {
        let outcome = topology(&format!("{header}\n{ROWS}"), &[]);
        let holds = [LINE, "B A 120, C B 75"].contains(&links(&outcome).as_str());
        faults.expect(holds, header, LINE, &outcome);
    }
    for text in [
        "km,to,from\n120,B,A\n75,C,B\n",
        ",source,target,length\n0,A,B,120\n1,B,C,75\n",
        "Link,Site A,Site B,Owner,Length\nL1,A,B,us,120\nL2,B,C,them,75\n",
        "Link #,A,Z,km\n1,A,B,120\n2,B,C,75\n",
        "Site A  Site B  Length (km)\nA       B       120\nB       C       75\n",
        "Site A  Site B  Length (m)\nA       B       120000\nB       C       75000\n",
        "From node To node Meters\nA B 120000\nB C 75000\n",
        "A B {'length': np.float64(120.0), 'ports': (1, 2)}\nB C {'length': 75}\n",
        "A\tB\t{'length_m': 120000}\nB\tC\t{'length_m': 75000}\n",
        "# NSFNET, 14 nodes, 21 links\nA,B,120\nB,C,75\n",
        "# my small network\nA B 120\nB C 75\n",
        "from to length in m\nA B 120000\nB C 75000\n",
        "#A,D,5\nA,B,120\nB,C,75\n",
        "# NSFNET link lengths\nA B 120\nB C 75\n",
        "# all in km\nA B 120\nB C 75\n",
        "Distances in km\nA B 120\nB C 75\n",
        "My small network\nA B 120\nB C 75\n",
        "A,B,120 km\nB,C,75 km\n",
        "from,to,kind,km\nA,B,buried,120\nB,C,aerial,75\n",
        "from|to|length\nA|B|120\nB|C|75\n",
    ] {
        faults.reads(text, LINE);
    }
    faults.reads("u v\n0 1\n1 2\n", "0 1 1, 1 2 1");
    faults.reads("s,t\n0,1\n1,2\n", "0 1 1, 1 2 1");
    faults.reads("a,b\nParis,Lyon\nLyon,Nice\n", "Paris Lyon 1, Lyon Nice 1");
    faults.reads("A,B\nC,D\nB,C\n", "A B 1, C D 1, B C 1");
    faults.reads(
        "R3,R1\nR3,R2\nR1,R2\nR3,R4\n",
        "R3 R1 1, R3 R2 1, R1 R2 1, R3 R4 1",
    );
    faults.reads("N1,N2\n", "N1 N2 1");
    faults.reads("from,to,kind\nA,B,buried\nB,C,aerial\n", "A B 1, B C 1");
    faults.reads("u,v,3\nv,w,4\n", "u v 3, v w 4");
    faults.reads("Bonn,Ulm\nKiel,Hamburg\n", "Bonn Ulm 1, Kiel Hamburg 1");
    faults.reads("1.0,2.0,5\n2.0,3.0,6\n", "1 2 5, 2 3 6");
    faults.reads("1.10,1.1,5\n1.1,2.0,6\n", "1.10 1.1 5, 1.1 2.0 6");
    faults.assert_none();
}

#[test]
fn stated_units_are_converted() {
    let mut faults = Faults::default();
    for heading in [
        "distance_mi",
        "Length [mi]",
        "Route Miles",
        "miles",
        "lengthInMiles",
        "Mileage",
        "Distance/mi",
        "weight (miles)",
        "dist-miles",
    ] {
        faults.reads(&format!("from,to,{heading}\nA,B,100\n"), "A B 160.9344");
    }
    for heading in [
        "len (m)",
        "distance_meters",
        "Length in metres",
        "dist_m",
        "Span (m)",
        "span_m",
    ] {
        faults.reads(&format!("from,to,{heading}\nA,B,1500\n"), "A B 1.5");
    }
    faults.reads("from,to,length_ft\nA,B,10000\n", "A B 3.048");
    faults.reads("from,to,length_cm\nA,B,150000\n", "A B 1.5");
    faults.reads("from,to,length\nA,B,120 km\nB,C,75000m\n", LINE);
    faults.reads("from,to,length,unit\nA,B,120,km\nB,C,75000,m\n", LINE);
    faults.reads("# Distances in miles\nA,B,100\n", "A B 160.9344");
    faults.reads("# unit: miles\nfrom,to,length\nA,B,100\n", "A B 160.9344");
    faults.reads("from,to,length\n# in miles\nA,B,100\n", "A B 160.9344");
    faults.reads("from,to,miles,km\nA,B,74.6,120\nB,C,46.6,75\n", LINE);
    for heading in ["length (1000 km)", "length (x100 km)", "distance (nm)"] {
        faults.refuses(&format!("from,to,{heading}\nA,B,2\n"), "columns:");
    }
    faults.assert_none();
}

#[test]
fn other_numbers_never_become_lengths() {
    let mut faults = Faults::default();
    for heading in [
        "Lambdas",
        "num_wavelengths",
        "# of channels",
        "No. of wavelengths",
        "nWavelengths",
    ] {
        faults.reads(
            &format!("Site A,Site B,{heading}\nA,B,40\n"),
            "A B 1 wavelengths=40",
        );
    }
    for heading in ["parallel", "Fibers", "fiber pairs", "Number of fibres"] {
        faults.reads(&format!("from,to,{heading}\nA,B,3\n"), "A B 1 parallel=3");
    }
    faults.reads("from,to,slots\nA,B,320\n", "A B 1 slots=320");
    for heading in [
        "capacity",
        "Delay (ms)",
        "loss (dB/km)",
        "cost per km",
        "wavelength (nm)",
        "year",
    ] {
        for mark in ["", "# "] {
            faults.warns(
                &format!("{mark}Site A,Site B,{heading}\n{ROWS}"),
                "A B 1, B C 1",
                heading,
            );
        }
    }
    faults.warns(
        "from,to,km,Fibre Count\nA,B,120,48\nB,C,75,24\n",
        LINE,
        "`Fibre Count` was ignored",
    );
    faults.warns(
        "from,to,fibers\nA,B,2\n",
        "A B 1 parallel=2",
        "lit in each direction",
    );
    for headings in [
        "Fibre Count,Lit Pairs",
        "Fibers,Fiber pairs",
        "Fiber pairs,Fiber pairs (lit)",
    ] {
        faults.reads(
            &format!("from,to,{headings}\nA,B,8,3\n"),
            "A B 1 parallel=3",
        );
    }
    faults.reads("from,to,fiber pairs\nA,B,12\n", "A B 1 parallel=12");
    faults.refuses("from,to,Lit Pairs\nA,B,0\n", "not in service");
    for total in ["Total,,195", ",Sum:,195", "Grand total (km),,195"] {
        let text = format!("from,to,km\nA,B,120\nB,C,75\n{total}\n");
        let outcome = kdrop(&folder_with("file", &text), &["topology", "file"]);
        let is_noted = outcome.out.contains("line 4, a total") && outcome.err.is_empty();
        faults.expect(is_noted, &text, "a note of the total", &outcome);
        faults.reads(&text, LINE);
    }
    faults.reads("from,to,km\nA,Total,120\n", "A Total 120");
    faults.warns(
        "from,to,km,fibers\nA,B,120,96\nB,C,75,24\n",
        LINE,
        "`fibers`",
    );
    faults.warns(
        "# here there whatever\nA B 120\nB C 75\n",
        LINE,
        "by position",
    );
    faults.warns("Site A Site B Capacity\nA B 120\n", "A B 1", "`Capacity`");
    for text in [
        "here,there,size\nA,B,120\nB,C,75\n",
        "here there size\nA B 120\nB C 75\n",
        "# here,there,capacity\nA,B,120\nB,C,75\n",
        "# here there bandwidth\nA B 120\nB C 75\n",
        "here,there\nA,B\nB,C\n",
        "1,A,B,120\n2,B,C,75\n",
        "from,to,Route length,Cable length\nA,B,1,2\n",
    ] {
        faults.refuses(text, "columns:");
    }
    faults.assert_none();
}

#[test]
fn the_offered_columns_settle_the_doubt() {
    for text in [
        "here,there,size\nA,B,120\nB,C,75\n",
        "id,\"one, the\",other: x,size\n1,A,B,120\n2,B,C,75\n",
        "# here,there,size\nA,B,120\nB,C,75\n",
        "1,A,B,120\n2,B,C,75\n",
        "from,to,Route length,Cable length\nA,B,120,2\nB,C,75,2\n",
    ] {
        let refusal = topology(text, &[]);
        let settled = topology(text, &["--columns", offered_columns(&refusal)]);
        assert_eq!(links(&settled), LINE, "{text}");
    }
    // Neither a capacity nor one of two numbers is offered as the length.
    let refusal = topology("# here,there,capacity\nA,B,120\nB,C,75\n", &[]);
    assert_eq!(offered_columns(&refusal), "{from: here, to: there}");
    let refusal = topology("id,here,there,this,that\n1,A,B,1,120\n2,B,C,1,75\n", &[]);
    assert!(offered_columns(&refusal).ends_with("length: HEADING}"));
    let columns = "{from: P, to: Q, length: R (miles), wavelengths: S}";
    let outcome = topology("S,R,Q,P\n8,100,B,A\n", &["--columns", columns]);
    assert_eq!(links(&outcome), "A B 160.9344 wavelengths=8");
}

#[test]
fn what_is_no_table_of_links_is_refused() {
    let mut faults = Faults::default();
    for sites in [
        "name,x,y\nA,1,2\nB,3,4\n",
        "id,lat,lng\n1,50,8\n2,48,11\n",
        "City;Lat (deg);Long (deg)\nA;50,1;8,7\nB;48,1;11,6\n",
        "A,50.1,8.7\nB,48.1,11.6\nC,52.5,13.4\n",
        "1 50.1 8.7\n2 48.1 11.6\n3 52.5 13.4\n4 51 7\n",
    ] {
        faults.refuses(sites, "no links");
    }
    for text in [
        "1 -> 2\n2 -> 3\n",
        "1 - 2\n2 - 3\n",
        "(0, 1)\n(1, 2)\n",
        "[A, B]\n[B, C]\n",
        "A-B 120\nB-C 75\n",
        "0: 1 2\n1: 0 2\n2: 0 1\n",
    ] {
        faults.refuses(text, "from,to,length");
    }
    faults.refuses("graph G {\n a -- b\n}\n", "DOT");
    faults.refuses("// made by hand\ndigraph{a->b}\n", "DOT");
    faults.refuses("*Vertices 2\n1 \"a\"\n2 \"b\"\n*Edges\n1 2 5\n", "Pajek");
    faults.refuses(
        "Topology: ( 2 Nodes, 1 Edges )\nNodes: ( 2 )\n0 1 2\n",
        "BRITE",
    );
    faults.refuses("33D32945 STP File\nSECTION Graph\nE 1 2 5\nEND\n", "STP");
    faults.refuses("# a\nb 1\nc 2\n# b\nc 3\n", "LGL");
    faults.refuses("# 0\n1\n2\n# 1\n2\n", "LGL");
    faults.refuses("p sp 2 1\na 1 2 5\n", "DIMACS");
    faults.assert_none();
}

#[test]
fn matrices_are_topologies_too() {
    let mut faults = Faults::default();
    for text in [
        "km,A,B,C\nA,0,120,-\nB,120,0,75\nC,-,75,0\n",
        ";A;B;C\nA;;120;\nB;;;75\nC\n",
        "A B C\nA 0 120 inf\nB 120 0 75\nC inf 75 0\n",
        "A,B,C\n0,120,0\n120,0,75\n0,75,0\n",
        "Distances\nfrom/to,A,B,C\nC,99999,75,0\nA,0,120,99999\nB,120,0,75\n",
        "m,A,B,C\nA,0,120000,NaN\nB,120000,0,75000\nC,NaN,75000,0\n",
    ] {
        faults.reads(text, LINE);
    }
    let numbered = "0 1 120, 1 2 75";
    for text in [
        ",0,1,2\n0,0,120,0\n1,120,0,75\n2,0,75,0\n",
        "0,1,2\n0,120,0\n120,0,75\n0,75,0\n",
        "0 120 0 120 0 75 0 75 0\n",
        "0.0e+00 1.2e+02 0.0e+00\n1.2e+02 0.0e+00 7.5e+01\n0.0e+00 7.5e+01 0.0e+00\n",
        "3\n0 120 0\n120 0 75\n0 75 0\n",
        "[[0, 120, 0],\n [120, 0, 75],\n [0, 75, 0]]\n",
    ] {
        faults.reads(text, numbered);
    }
    faults.reads("0 1 0\n1 0 1\n0 1 0\n", "0 1 1, 1 2 1");
    faults.reads("0 1 10\n1 2 20\n2 0 30\n", "0 1 10, 1 2 20, 2 0 30");
    faults.warns(
        ",A,B,C\nA,0,120,0\nB,120,0,75\nC,0,0,0\n",
        LINE,
        "1 one-way link",
    );
    faults.assert_none();
}

#[test]
fn a_table_of_sites_gives_lengths() {
    let folder = folder_with("links.csv", "from,to\nA,B\n");
    let read = || {
        kdrop(
            &folder,
            &["topology", "links.csv", "--nodes", "sites.csv", "--json"],
        )
    };
    // A quarter of a great circle is 6371 km times pi / 2.
    for sites in [
        "Site,Latitude,Longitude\nA,0,0\nB,0,90\n",
        "id;lng;name;lat\n1;10;B;90\n2;10;A;0\n",
        "Site,Lat,Lon\nA,45 N,10 E\nB,45° S,10 E\n",
    ] {
        folder.write("sites.csv", sites);
        assert_eq!(links(&read()), "A B 10007.5434", "{sites}");
    }
    folder.write("sites.csv", "name,x,y\nA,0,0\nB,3,4\n");
    assert_eq!(links(&read()), "A B 5");
    folder.write("sites.csv", "name,x (m),y (m)\nA,0,0\nB,3000,4000\n");
    assert_eq!(links(&read()), "A B 5");
    folder.write("sites.csv", "name,x,y\nA,0,0\nBee,3,4\n");
    assert!(links(&read()).contains("unknown site `B`"));
}

#[test]
fn repeated_links_are_merged_or_added() {
    let added = |text: &str| links(&topology(text, &["--parallel-links", "add"]));
    let repeated = "A,B,130\nA,B,120\nB,C,75\n";
    assert_eq!(links(&topology(repeated, &[])), LINE);
    assert_eq!(added(repeated), "A B 120 parallel=2, B C 75");
    assert_eq!(added("A,B,120\nB,A,120\nB,C,75\nC,B,75\n"), LINE);
    assert_eq!(
        added("from,to,fibers\nA,B,2\nA,B,3\nB,A,2\nB,A,3\n"),
        "A B 1 parallel=5"
    );
    let undirected = "graph [ multigraph 1 node [ id 0 ] node [ id 1 ]
        edge [ source 0 target 1 ] edge [ source 1 target 0 ] ]";
    assert_eq!(added(undirected), "0 1 1 parallel=2");
}

#[test]
fn the_reading_shows_each_choice() {
    let folder = folder_with(
        "file",
        "Site A;Site B;Span (mi);Lambdas;Age\nA;B;100;40;3\n",
    );
    folder.write("s.yaml", "network: {topology: file}\ntraffic: {load: 1}");
    for arguments in [["topology", "file"], ["check", "s.yaml"]] {
        let outcome = kdrop(&folder, &arguments);
        for phrase in [
            "separated by semicolons",
            "from `Site A`, to `Site B`",
            "`Span (mi)`, converted to km from miles",
            "wavelengths `Lambdas`",
            "unused      `Age`",
            "2 nodes, 1 link, 160.9344 km",
        ] {
            assert!(
                outcome.out.contains(phrase),
                "{}{}",
                outcome.out,
                outcome.err
            );
        }
    }
}
