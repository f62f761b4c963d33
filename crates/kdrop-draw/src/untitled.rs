//! A drawing without its heading, for a paper in which a caption takes its place.

use crate::canvas::HEADING_BOTTOM;

/// `None` if `svg` has no heading.
pub fn untitled(svg: &str) -> Option<String> {
    let document = roxmltree::Document::parse(svg).ok()?;
    let root = document.root_element();
    let heading = root
        .children()
        .find(|node| node.has_attribute(HEADING_BOTTOM))?;
    let top: f64 = heading.attribute(HEADING_BOTTOM)?.parse().ok()?;
    let width = root.attribute("width")?;
    let height = root.attribute("height")?.parse::<f64>().ok()? - top;
    let mut cropped = svg.to_owned();
    // From the end of the text to its start, so that the places of the others stay right.
    cropped.replace_range(heading.range(), "");
    cropped.replace_range(
        root.attribute_node("viewBox")?.range_value(),
        &format!("0 {top} {width} {height}"),
    );
    cropped.replace_range(
        root.attribute_node("height")?.range_value(),
        &height.to_string(),
    );
    Some(cropped)
}
