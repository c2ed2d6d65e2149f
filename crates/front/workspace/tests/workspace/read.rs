use oxc_allocator::Allocator;
use pellucid_syntax::ModuleFormat::{self, CommonJs, Esm, Json};
use pellucid_syntax::{LimitError, ParseError, SourceFile, Tree, with_tree};
use pellucid_workspace::{ReadError, read_source};
use proptest::prelude::*;

use crate::folder::Folder;

fn format_of(source: &SourceFile) -> Result<ModuleFormat, ParseError> {
    with_tree(&mut Allocator::default(), source, |tree| match tree {
        Tree::Script { format, .. } => *format,
        Tree::Json(_) => Json,
    })
}

fn decoded(bytes: impl AsRef<[u8]>) -> String {
    read_source(Folder::with(&[]).write("a.js", bytes)).unwrap().text().to_owned()
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "#!/usr/bin/env node\nlet café = '€';";
    for marked in [text.to_owned(), format!("\u{feff}{text}")] {
        assert_eq!(decoded(&marked), text);
        assert_eq!(decoded(marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), text);
        assert_eq!(decoded(marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), text);
    }
    assert_eq!(decoded(b"#!/usr/bin/env node\nlet caf\xe9 = '\x80';"), text);
}

#[test]
fn a_stray_byte_does_not_turn_utf8_into_latin1() {
    assert_eq!(decoded(["let é, à; // ".as_bytes(), b"\xff"].concat()), "let é, à; // \u{fffd}");
}

#[test]
fn a_huge_file_is_refused_unread() {
    let folder = Folder::with(&[]);
    let path = folder.root.join("huge.js");
    std::fs::File::create(&path).unwrap().set_len((64 << 20) + 1).unwrap();
    assert!(matches!(read_source(path), Err(ReadError::Limit(LimitError::Size))));
}

#[test]
fn the_nearest_package_decides_the_format() {
    let folder = Folder::with(&[
        ("package.json", r#"{"type": "module"}"#),
        ("old/package.json", r#"{"type": "commonjs"}"#),
        ("broken/package.json", "{"),
    ]);
    for (name, text, format) in [
        ("src/a.js", "", Esm),
        ("src/a", "", Esm),
        ("src/a.cjs", "", CommonJs),
        ("old/a.js", "", CommonJs),
        ("old/b.js", "export {}", Esm),
        ("broken/a.js", "", CommonJs),
        ("node_modules/a/a.js", "", CommonJs),
    ] {
        assert_eq!(format_of(&read_source(folder.write(name, text)).unwrap()), Ok(format), "{name}");
    }
}

proptest! {
    #[test]
    fn binary_junk_is_a_printable_syntax_error(junk: Vec<u8>) {
        let folder = Folder::with(&[]);
        let path = folder.write("a.js", [b"\x7fELF".as_slice(), &junk].concat());
        let outcome = format_of(&read_source(path).unwrap());
        prop_assert!(matches!(outcome, Err(ParseError::Syntax(error)) if !error.message.contains(char::is_control)));
    }
}
