//! Other tools' files as their authors published them, which are not part of this repository.

use super::*;

#[test]
#[ignore = "needs the folder of Net2Plan and GNPy files that KDROP_EXPORTS names"]
fn public_exports_read_as_expected_and_give_a_report() {
    let published = std::env::var("KDROP_EXPORTS").unwrap();
    for row in read_rows(format!("{published}/expected.csv")) {
        let folder = Folder::with(
            "network: {wavelengths: 8}\ntraffic: {load: 10}\nrun: {requests: 200, replications: 2}",
        );
        let file = format!("{published}/{}", row["file"]);
        let outcome = folder.ok(&format!("kdrop topology '{file}' --json"));
        let network: Value = serde_json::from_str(&outcome.out).unwrap();
        let [nodes, links] = ["nodes", "links"].map(|key| network[key].as_array().unwrap());
        assert_eq!(nodes.len().to_string(), row["nodes"], "{file}");
        assert_eq!(links.len().to_string(), row["links"], "{file}");
        assert_eq!(
            network["components"].to_string(),
            row["components"],
            "{file}"
        );
        let lengths = links.iter().map(|link| link["length"].as_f64().unwrap());
        let total: f64 = lengths.sum();
        assert!(
            (total - number(&row, "total_length")).abs() <= 0.01,
            "{file}: {total}"
        );
        folder.ok(&format!(
            "kdrop run s.yaml -o out --set 'network.topology={file}'"
        ));
        assert!(number(&folder.rows("out/summary.csv")[0], "utilization") > 0.0);
        assert!(folder.read("out/report.html").contains("<svg"));
    }
}
