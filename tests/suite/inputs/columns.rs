//! A column is used whole or is named, and a row counts or is named.

use super::*;

#[test]
fn a_column_is_used_whole_or_named() {
    let mut faults = Faults::default();
    let with = |heading: &str, first: &str, second: &str| {
        format!("from,to,km,{heading}\nA,B,120,{first}\nB,C,75,{second}\n")
    };
    faults.refuses(&with("Channels", "many", "few"), "line 2: Channels: `many`");
    faults.refuses(
        &with("Channels", "40", "#¡VALOR!"),
        "line 3: Channels: `#¡VALOR!`",
    );
    for gap in ["", "-", "n/a"] {
        faults.warns(
            &with("Lit pairs", "2", gap),
            "A B 120 parallel=2, B C 75",
            "`Lit pairs` has no number on line 3",
        );
        faults.warns(&with("Lit pairs", gap, gap), LINE, "`Lit pairs`");
    }
    faults.warns(
        &with("Phase", "1", "planned"),
        LINE,
        "columns: {status: Phase}",
    );
    faults.warns(&with("Planned", "no", "yes"), "A B 120", "B to C");
    faults.warns(&with("Owner", "us", "them"), LINE, "`Owner` was ignored");
    faults.warns(
        "from,to,km\nA,B,120\n#A,C,5\nB,C,75\n",
        LINE,
        "left out: line 3",
    );
    faults.refuses(
        "from,to,length\nA,B,100 mi\nB,C,75\n",
        "line 3: length: `75` has no unit",
    );
    faults.refuses("from,to,km\nA,B,120\nfrom,to,demand\nA,B,3\n", "two tables");
    faults.assert_none();
}

#[test]
fn two_candidates_are_refused_unless_they_agree() {
    let mut faults = Faults::default();
    for [first, second] in [
        ["length", "distance"],
        ["wavelengths", "Channels"],
        ["km", "miles"],
        ["to", "to 2"],
    ] {
        let cells = if first == "to" {
            "B,C\nB,C,A"
        } else {
            "B,40,80\nB,C,40,80"
        };
        let ends = if first == "to" { "from" } else { "from,to" };
        let text = format!("{ends},{first},{second}\nA,{cells}\n");
        faults.refuses(&text, &format!("each of `{first}`, `{second}`"));
    }
    faults.reads("from,to,length,distance\nA,B,120,120\nB,C,,75\n", LINE);
    faults.reads(
        "A code,Z code,A name,Z name,km\nA,B,Ash,Beech,120\nB,C,Beech,Cedar,75\n",
        LINE,
    );
    faults.assert_none();
}

#[test]
fn only_links_in_service_count() {
    let text = "from,to,km,Lit pairs,Status,Owner\nA,B,120,1,Live,us\nB,C,75,1,In service,them\n\
                C,D,TBC,0,Planned (2031),us\nA,C,9,1,Decommissioned,us\n";
    let outcome = topology(text, &[]);
    assert_eq!(links(&outcome), "A B 120 parallel=1, B C 75 parallel=1");
    let first_warning = outcome.err.lines().next().unwrap();
    assert!(
        first_warning.contains("`Planned (2031)` left out: C to D (line 4)"),
        "{}",
        outcome.err
    );
    assert!(outcome.err.contains("A to C (line 5)"));
    let network: Value = serde_json::from_str(&outcome.out).unwrap();
    assert_eq!(
        network["planned"],
        serde_json::json!([{"from": "C", "to": "D", "length": null}])
    );
    assert_eq!(topology(&outcome.out, &[]).out, outcome.out);

    let selected = |conditions: &str| links(&topology(text, &["--where", conditions]));
    assert_eq!(selected("{owner: THEM}"), "B C 75 parallel=1");
    assert_eq!(
        selected("{Status: [Live, Decommissioned]}"),
        "A B 120 parallel=1, A C 9 parallel=1"
    );
    // A column that selects rows keeps its role.
    assert_eq!(selected("{km: 120, Lit pairs: 1}"), "A B 120 parallel=1");
    assert!(selected("{Owner: we}").contains("use some of `them`, `us`"));
    assert!(selected("{Ownr: us}").contains("did you mean `Owner`"));
    for unknown in ["Leased", "In service 2031", ""] {
        let refusal = topology(&text.replace("Live", unknown), &[]);
        assert!(
            refusal.status == Some(2) && refusal.err.contains("line 2: Status"),
            "{unknown}"
        );
    }
}

#[test]
fn what_stands_around_a_table_is_no_link() {
    let mut faults = Faults::default();
    for text in [
        "Site,Lat,Lon\nA,50,8\nB,51,8\nC,51,9\n\nLinks\nfrom,to,km\nA,B,120\nB,C,75\n",
        "from,to,km\nA,B,120\nB,C,75\n\nSites\nSite,Lat,Lon\nA,50,8\nB,51,8\nC,51,9\n",
        "from,to,km,,Status,Colour\nA,B,120,,Planned,red\nB,C,75,,Live,green\n,,,,Down,grey\n",
        "from,to,km\nA,B,120\nB,C,75\nTotal (2 links),,195\nSource: survey\n",
        "from,to,km\nA,B,120\nB,C,75\n,,195\n",
        "Link,Ends,,km\n,from,to\n1,A,B,120\n2,B,C,75\n",
        "from,to,length\nA,B,120000\nB,C,75000\nAll lengths are in meters\n",
        "from,to,km,,Code,Name\nA,B,120,,A,Ash\nBeech,C,75,,B,Beech\n,,,,C,Cedar\n",
        "from,to,Length,\n,,km,miles\nA,B,120,74.6\nB,C,75,46.6\n",
    ] {
        faults.reads(text, LINE);
    }
    faults.assert_none();
}

#[test]
fn a_site_goes_by_its_code_or_its_name() {
    let folder = folder_with("links.csv", "from,to,km\nA,B,120\nBeech,C,75\n");
    folder.write("sites.csv", "Code,Name\nA,Ash\nB,Beech\nC,Cedar\n");
    let flags = ["topology", "links.csv", "--nodes", "sites.csv", "--json"];
    assert_eq!(links(&kdrop(&folder, &flags)), LINE);
    folder.write("demands.csv", "from,to,demand\nAsh,B,3\nbeech,Cedar,1\n");
    folder.write(
        "s.yaml",
        "network: {topology: links.csv, nodes: sites.csv, wavelengths: 4}\ntraffic: {load: 1, matrix: demands.csv}",
    );
    assert!(demands::is_three_to_one(
        &kdrop(&folder, &["check", "s.yaml"]),
        "A to B"
    ));
}

#[test]
fn geojson_lines_are_links() {
    let feature = |kind: &str, at: &str, properties: &str| {
        format!(
            r#"{{"geometry": {{"type": "{kind}", "coordinates": {at}}}, "properties": {{{properties}}}}}"#
        )
    };
    let features = [
        feature("Point", "[0, 0]", r#""name": "A""#),
        feature("Point", "[0, 90]", r#""name": "B""#),
        feature(
            "LineString",
            "[[0, 0], [90, 0], [0, 90]]",
            r#""status": "live""#,
        ),
    ];
    let text = format!(
        r#"{{"type": "FeatureCollection", "features": [{}]}}"#,
        features.join(",")
    );
    // Two quarters of a great circle are 6371 km times pi.
    assert_eq!(links(&topology(&text, &[])), "A B 20015.0868");
}

#[test]
fn a_probability_may_be_a_percentage() {
    // A sweep refuses only the very same number as a repeat.
    for targets in [
        "[0.0007, 0.07%]",
        "[0.1, '10 %']",
        "[0.03, {from: 1%, to: 5%, step: 2%}]",
    ] {
        let plan = format!("plan: {{find: wavelengths, target_blocking: {targets}}}");
        let text = format!("network: {{topology: {ONE_LINK}}}\ntraffic: {{load: 10}}\n{plan}");
        assert!(refusal(&text).contains("listed twice"), "{targets}");
    }
    assert!(
        refusal("{network: {topology: nsfnet, wavelengths: 4}, traffic: {load: 50%}}")
            .contains("`50%`")
    );
}
