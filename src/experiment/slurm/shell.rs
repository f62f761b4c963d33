//! Text as words of a shell command.

use std::path::Path;

/// `word` as one word of a shell command.
pub fn quote(word: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || "_-+=.,/:@%".contains(c);
    if !word.is_empty() && word.chars().all(plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// `path` as one word that means the same in any folder.
pub fn quote_path(path: &Path) -> String {
    let path = std::path::absolute(path).unwrap_or(path.to_owned());
    quote(&path.to_string_lossy())
}
