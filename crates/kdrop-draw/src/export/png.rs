//! A drawing as a PNG at the resolution of print.

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::Tree;

const DOTS_PER_INCH: f32 = 300.0;
const SVG_PIXELS_PER_INCH: f32 = 96.0;
const METERS_PER_INCH: f32 = 0.0254;
/// A larger picture gets a lower resolution.
const MOST_DOTS: f32 = 40e6;
/// The length of the signature and the first chunk.
const HEADER: usize = 33;

pub fn encode(tree: &Tree, mark: &str) -> Result<Vec<u8>, String> {
    let size = tree.size();
    let largest_zoom = (MOST_DOTS / (size.width() * size.height())).sqrt();
    let zoom = largest_zoom.min(DOTS_PER_INCH / SVG_PIXELS_PER_INCH);
    let dots = |pixels: f32| (pixels * zoom) as u32;
    let mut pixmap = Pixmap::new(dots(size.width()), dots(size.height()))
        .ok_or("the figure is too large for a picture")?;
    resvg::render(
        tree,
        Transform::from_scale(zoom, zoom),
        &mut pixmap.as_mut(),
    );
    let mut png = pixmap.encode_png().map_err(|cause| cause.to_string())?;

    let dots_per_meter = (zoom * SVG_PIXELS_PER_INCH / METERS_PER_INCH).round() as u32;
    let mut resolution = dots_per_meter.to_be_bytes().repeat(2);
    // The unit is the meter.
    resolution.push(1);
    let mut chunks = chunk("tEXt", format!("Comment\0{mark}").as_bytes());
    chunks.extend(chunk("pHYs", &resolution));
    png.splice(HEADER..HEADER, chunks);
    Ok(png)
}

fn chunk(kind: &str, content: &[u8]) -> Vec<u8> {
    let body = [kind.as_bytes(), content].concat();
    let length = (content.len() as u32).to_be_bytes();
    let checksum = crc32fast::hash(&body).to_be_bytes();
    [&length[..], &body, &checksum].concat()
}
