//! Converts SVG to PDF and PNG. Text is set in a built-in font, so it looks the same on every machine.

mod pdf;
mod png;

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use resvg::usvg::fontdb::{Database, Source};
use resvg::usvg::{Group, Node, Options, Tree};

/// The condensed faces are about as wide as the Helvetica for which the figures are laid out.
static FONTS: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    for face in [
        dejavu::sans_condensed::regular(),
        dejavu::sans_condensed::bold(),
    ] {
        fonts.load_font_source(Source::Binary(Arc::new(face)));
    }
    fonts.set_sans_serif_family("DejaVu Sans");
    Arc::new(fonts)
});

/// A parsed SVG.
pub struct Drawing {
    tree: Tree,
}

impl Drawing {
    pub fn parse(svg: &str) -> Result<Self, String> {
        let options = Options {
            fontdb: FONTS.clone(),
            ..Options::default()
        };
        let tree = Tree::from_str(svg, &options).map_err(|cause| cause.to_string())?;
        Ok(Self { tree })
    }

    /// A PDF file that has `mark` as a comment near its start.
    pub fn to_pdf(&self, mark: &str) -> Result<Vec<u8>, String> {
        pdf::encode(&self.tree, mark)
    }

    /// A PNG file that has `mark` as a comment near its start.
    pub fn to_png(&self, mark: &str) -> Result<Vec<u8>, String> {
        png::encode(&self.tree, mark)
    }

    /// The characters for which the font has no glyph.
    pub fn missing_characters(&self) -> BTreeSet<char> {
        let mut missing = BTreeSet::new();
        find_missing(self.tree.root(), &mut missing);
        missing
    }
}

fn find_missing(group: &Group, missing: &mut BTreeSet<char>) {
    for node in group.children() {
        match node {
            Node::Group(inner) => find_missing(inner, missing),
            Node::Text(text) => {
                let spans = text.layouted().iter();
                let glyphs = spans.flat_map(|span| &span.positioned_glyphs);
                for placeholder in glyphs.filter(|glyph| glyph.id.0 == 0) {
                    missing.extend(placeholder.text.chars());
                }
            }
            Node::Path(_) | Node::Image(_) => {}
        }
    }
}
