//! The report in headless Chromium.

use serde_json::Value;

use crate::support::*;

/// Goes in before the page's own script. Once the page has loaded, it acts as a reader and notes what it sees.
const READER: &str = r##"<script>
const faults = [];
addEventListener("error", (event) => faults.push(`error ${event.message}`), true);
addEventListener("securitypolicyviolation", (event) => faults.push(`request ${event.blockedURI}`));
addEventListener("load", () => setTimeout(() => {
  const one = (selector) => document.querySelector(selector);
  const hover = (node) => {
    node.scrollIntoView();
    const box = node.getBoundingClientRect();
    node.dispatchEvent(new MouseEvent("mousemove", { bubbles: true, clientX: box.x + box.width / 2, clientY: box.y + box.height / 2 }));
    return one("#tip").textContent;
  };
  const views = ["0", "2"].map((point) => {
    one("#point").value = point;
    one("#point").dispatchEvent(new Event("change"));
    return { color: one("[data-fiber='0']").getAttribute("stroke"), fiber: hover(one("[data-fiber='0']")), series: hover(one("#charts [data-tips]")) };
  });
  faults.push(...performance.getEntriesByType("resource").map((entry) => `request ${entry.name}`));
  document.body.textContent = `SEEN${encodeURIComponent(JSON.stringify({ faults, views }))}SEEN`;
}, 100));
</script>"##;

/// What the reader saw, and whether the console stayed empty.
fn visit(folder: &Folder, page: &str) -> (Value, bool) {
    folder.write(
        "page.html",
        page.replacen("<title>", &format!("{READER}<title>"), 1),
    );
    let outcome = folder.ok(
        "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
         --disable-component-update --disable-sync --user-data-dir=\"$(mktemp -d -p .)\" \
         $([ \"$(id -u)\" = 0 ] && echo --no-sandbox) --enable-logging=stderr --virtual-time-budget=5000 \
         --dump-dom \"file://$PWD/page.html\"",
    );
    let mut parts = outcome.out.rsplit("SEEN").nth(1).unwrap().split('%');
    let first = parts.next().unwrap().to_owned();
    let seen = parts.fold(first, |text, part| {
        format!(
            "{text}{}{}",
            char::from(u8::from_str_radix(&part[..2], 16).unwrap()),
            &part[2..]
        )
    });
    (
        serde_json::from_str(&seen).unwrap(),
        !outcome.err.contains(":CONSOLE"),
    )
}

#[test]
#[ignore = "needs Chromium"]
fn a_reader_switches_points_with_no_error_and_no_request() {
    let folder = Folder::with(crate::report::HOSTILE);
    folder.ok("kdrop run s.yaml -o out");
    let page = folder.read("out/report.html");
    let (seen, silent) = visit(&folder, &page);
    assert!(silent && seen["faults"] == serde_json::json!([]), "{seen}");
    let (views, links) = (&seen["views"], folder.rows("out/links.csv"));
    assert_ne!(views[0]["color"], views[1]["color"]);
    assert_eq!(
        views[1]["fiber"],
        format!(
            "=1+1 -> </script><img src=x>\nutilization {:.4}",
            number(&links[16], "utilization")
        )
    );
    assert!(
        views[1]["series"].as_str().unwrap().starts_with("t = ")
            && views[0]["series"] != views[1]["series"]
    );

    let (seen, silent) = visit(
        &folder,
        &page.replace("<h1>", "<script>missing()</script><img src=absent.png><h1>"),
    );
    let faults = seen["faults"].to_string();
    assert!(
        !silent && faults.contains("missing") && faults.contains("request"),
        "faults go unnoticed: {faults}"
    );
}
