use std::path::Path;

use pellucid_syntax::{Position, SourceFile, Span, installed_package, relative_path};
use proptest::prelude::*;

#[test]
fn every_line_terminator_ends_a_line() {
    for terminator in ["\n", "\r\n", "\r", "\u{2028}", "\u{2029}"] {
        let source = SourceFile::new("/a.js", format!("a{terminator}{terminator}'😀…' + b{terminator}"));
        assert_eq!(source.position(source.text().find('b').unwrap() as u32), Position { line: 3, column: 9 });
        let lines = [1, 2, 3, 4].map(|line| source.slice(source.line_span(line)));
        assert_eq!(lines, ["a", "", "'😀…' + b", ""]);
    }
}

#[test]
fn places_outside_the_text_do_not_panic() {
    let source = SourceFile::new("/a.js", "😀\nb".to_owned());
    for (line, column) in [(0, 1), (1, 0), (1, 2), (1, 4), (2, 3), (3, 1), (2, u32::MAX)] {
        assert_eq!(source.offset(Position { line, column }), None, "{line}:{column}");
    }
    assert_eq!(source.position(1), Position { line: 1, column: 1 });
    assert_eq!(source.position(99), Position { line: 2, column: 2 });
    assert_eq!(source.line_span(9), Span::empty(6));
    assert_eq!(source.slice(Span::new(1, 99)), "");
}

proptest! {
    #[test]
    fn positions_agree_with_counting(text in "[aé…😀]{0,150}(\n[aé…😀]{0,80}){0,3}") {
        let source = SourceFile::new("/a.js", format!("{text}\n"));
        let mut position = Position { line: 1, column: 1 };
        for (offset, character) in source.text().char_indices() {
            prop_assert_eq!(source.position(offset as u32), position);
            prop_assert_eq!(source.offset(position), Some(offset as u32));
            position = match character {
                '\n' => Position { line: position.line + 1, column: 1 },
                _ => Position { column: position.column + character.len_utf16() as u32, ..position },
            };
        }
    }
}

#[test]
fn paths_are_shown_from_the_working_folder() {
    let shown = |path| relative_path(Path::new(path), Path::new("/a/b"));
    assert_eq!(
        ["/a/b/c/d.js", "/a/bc.js", "/a/b", "/", "model.js"].map(shown),
        ["c/d.js", "../bc.js", ".", "../..", "model.js"]
    );
}

#[test]
fn the_innermost_installed_package_holds_a_file() {
    let package = |path| installed_package(Path::new(path)).and_then(Path::to_str);
    assert_eq!(package("/node_modules/a/node_modules/b/lib/x.js"), Some("/node_modules/a/node_modules/b"));
    assert_eq!(package("/node_modules/@s/a/x.js"), Some("/node_modules/@s/a"));
    assert_eq!(package("/src/x.js"), None);
}
