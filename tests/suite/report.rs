use crate::support::*;

pub const HOSTILE: &str = r#"
name: "</script><script>throw 1</script> & \"co\""
network:
  topology:
    name: "<b>&net"
    links: [["=1+1", "</script><img src=x>", 1], ["</script><img src=x>", "@\"x\"", 2], ["@\"x\"", "-it's", 1], ["-it's", "=1+1", 1]]
  wavelengths: 4
traffic: {load: [0.01, 5, 10], destinations: {min: 1, max: 3}}
run: {requests: 500}
"#;

/// The text and the tips of a well-formed SVG.
fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    assert!(
        !svg.contains("NaN")
            && document
                .descendants()
                .all(|node| !["script", "img", "b"].contains(&node.tag_name().name()))
    );
    document
        .descendants()
        .filter(|node| node.is_text())
        .map(|node| node.text().unwrap().to_owned())
        .collect()
}

#[test]
fn names_stay_text_everywhere() {
    let folder = Folder::with(HOSTILE);
    folder.ok("kdrop run s.yaml -o out");
    let all: Vec<String> = folder
        .names("out/plots")
        .iter()
        .flat_map(|name| texts(&folder.read(&format!("out/plots/{name}"))))
        .collect();
    for text in [
        "=1+1",
        "</script><img src=x>",
        "@\"x\"",
        "-it's",
        "upper bound: nothing blocked",
        "warm-up",
    ] {
        assert!(all.iter().any(|found| found == text), "{text}");
    }
    let page = folder.read("out/report.html");
    assert_eq!(
        (
            page.matches("</script>").count(),
            page.matches("<img").count(),
            page.matches("<b>").count()
        ),
        (1, 0, 0)
    );
    let names: Vec<String> = folder
        .rows("out/links.csv")
        .iter()
        .take(8)
        .step_by(2)
        .map(|row| row["from"].clone())
        .collect();
    assert_eq!(
        names,
        ["'=1+1", "</script><img src=x>", "'@\"x\"", "'-it's"]
    );
    folder.ok(
        "kdrop route --topology '{links: [[<b>, a&b, 1]]}' --source '<b>' --destination 'a&b' --svg tree.svg",
    );
    assert!(texts(&folder.read("tree.svg")).contains(&"drop at a&b".to_owned()));
}

#[test]
fn redrawing_gives_the_same_report_and_refuses_an_altered_table() {
    let folder = Folder::with(SMALL);
    folder.ok("kdrop run s.yaml -o out; mv out/report.html first.html; rm -r out/plots out/store s.yaml; kdrop report out");
    assert_eq!(
        (
            folder.read("out/report.html"),
            folder.names("out/plots").len()
        ),
        (folder.read("first.html"), 6)
    );
    folder.ok("kdrop report out --point 3");
    assert!(folder.read("out/plots/map.svg").contains("Point 3:"));
    folder.write(
        "out/summary.csv",
        folder.read("out/summary.csv").replace(",5000,", ",many,"),
    );
    folder.fails("kdrop report out", 2, &["summary.csv: line 2", "`many`"]);
}

#[test]
fn the_axis_is_what_is_swept_and_the_legend_what_differs() {
    let folder = Folder::with(SMALL);
    for (sweep, wanted) in [("[4, 8]", "Wavelengths per fiber, W"), ("8", "Algorithm")] {
        folder.ok(&format!(
            "kdrop run s.yaml -o out --set traffic.load=20 --set 'network.wavelengths={sweep}'"
        ));
        let texts = texts(&folder.read("out/plots/blocking.svg"));
        assert!(
            texts.iter().any(|text| text == wanted) && texts.iter().any(|text| text == "kmtr"),
            "{texts:?}"
        );
        assert!(!texts.iter().any(|text| text == "kmtr, k = 4"));
    }
}

#[test]
fn five_hundred_points_fit_in_ten_megabytes() {
    let folder = Folder::with(
        "network: {topology: germany50, wavelengths: [4, 6, 8, 10, 12]}\ntraffic: {load: {from: 2, to: 40, step: 2}, destinations: {min: 2, max: 10}}\n\
         routing: {k: [1, 3, 4, 5, 6]}\nrun: {requests: 300, replications: 2}",
    );
    folder.ok("kdrop run s.yaml -o out");
    let page = folder.read("out/report.html");
    assert!(
        page.len() < 10_000_000 && page.matches("<option").count() == 500,
        "{}",
        page.len()
    );
    assert_eq!(
        texts(&folder.read("out/plots/blocking.svg"))
            .iter()
            .filter(|text| *text == "Offered load (Erlang)")
            .count(),
        5
    );
}

#[test]
fn the_papers_study_has_eight_figures() {
    let folder = Folder::with("");
    folder.ok(&format!(
        "kdrop study '{ROOT}/scenarios/paper.yaml' -o out --set run.requests=20"
    ));
    assert_eq!(folder.names("out/plots").len(), 8);
    let texts = texts(&folder.read("out/plots/cost-vs-k-nsfnet.svg"));
    assert!(
        ["7 destinations, kmtr", "13 destinations, lightpaths"]
            .iter()
            .all(|name| texts.contains(&name.to_string()))
    );
}
