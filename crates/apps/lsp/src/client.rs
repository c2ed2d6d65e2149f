//! The way to the editor, and its names for files.

use std::path::{Path, PathBuf};

use lsp_server::{Message, Notification};
use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const UNSAFE_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub fn send(message: impl Into<Message>) {
    // If the editor is gone, stdin ends too.
    _ = message.into().write(&mut std::io::stdout().lock());
}

pub fn notify<N: lsp_types::notification::Notification>(params: N::Params) {
    send(Notification::new(N::METHOD.to_owned(), params));
}

/// The real path, also of a file that is not on the disk yet.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    if !uri.as_str().starts_with("file:") {
        return None;
    }
    let path = percent_decode_str(uri.path().as_str()).decode_utf8().ok()?;
    let path = Path::new(if cfg!(windows) { path.trim_start_matches('/') } else { &path });
    path.ancestors()
        .find_map(|known| Some(known.canonicalize().ok()?.iter().chain(path.strip_prefix(known).ok()?).collect()))
}

pub fn uri_of(path: &Path) -> Uri {
    let path = path.to_string_lossy().trim_start_matches(r"\\?\").replace(std::path::MAIN_SEPARATOR, "/");
    let uri = format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), UNSAFE_IN_PATHS));
    uri.parse().expect("all that is special has been escaped")
}
