//! Look-ups in the tables that `npm run host-tables` generates. A shape is parsed when it is first asked for.

use std::sync::OnceLock;

use crate::lines::Lines;
use crate::parse::parse_shape;
use crate::shape::{Shape, ShapeId};

static SHAPES: Lines = Lines::new(include_str!("../tables/shapes.txt"));
static MODULES: Lines = Lines::new(include_str!("../tables/modules.txt"));
static MEMBER_NAMES: Lines = Lines::new(include_str!("../tables/member-names.txt"));
static FOREIGN_GLOBALS: Lines = Lines::new(include_str!("../tables/foreign-globals.txt"));
static RELEASES: Lines = Lines::new(include_str!("../tables/releases.txt"));
static WEB_SHAPES: Lines = Lines::new(include_str!("../tables/web-shapes.txt"));
static ELEMENTS: Lines = Lines::new(include_str!("../tables/elements.txt"));
static LEGACY_NAMES: Lines = Lines::new(include_str!("../tables/legacy-names.txt"));
static NODE_EVENTS: Lines = Lines::new(include_str!("../tables/node-events.txt"));
static WEB_EVENTS: Lines = Lines::new(include_str!("../tables/web-events.txt"));

/// A table of shapes. A program for Node never touches that of the web.
struct Table {
    lines: &'static Lines,
    parsed: OnceLock<Vec<OnceLock<Box<Shape>>>>,
}

/// The lowest bit of a [`ShapeId`] picks the table.
static TABLES: [Table; 2] =
    [Table { lines: &SHAPES, parsed: OnceLock::new() }, Table { lines: &WEB_SHAPES, parsed: OnceLock::new() }];

impl ShapeId {
    pub fn get(self) -> &'static Shape {
        let (table, index) = (&TABLES[self.0 as usize % 2], self.0 as usize / 2);
        table.parsed.get_or_init(|| vec![OnceLock::new(); table.lines.len()])[index].get_or_init(|| {
            let line = table.lines.get(index);
            Box::new(parse_shape(line).unwrap_or_else(|| panic!("malformed line in the host table: {line}")))
        })
    }
}

/// The global object of a page.
pub fn window() -> ShapeId {
    shape_named("web:window").expect("the table has the window")
}

/// The prototype of the elements with a `tag`, which is in lower case. A custom or an unknown element has none.
pub fn element_prototype(tag: &str, is_svg: bool) -> Option<ShapeId> {
    let line = ELEMENTS.get(ELEMENTS.find(&format!("{}:{tag}", if is_svg { "svg" } else { "html" }))?);
    shape_named(line.split_once('\t')?.1)
}

/// Whether some browser has had a member, a global or an event of that name, which no standard has.
pub fn is_legacy_name(name: &str) -> bool {
    let unprefixed =
        |prefix| name.strip_prefix("on").unwrap_or(name).strip_prefix(prefix).or_else(|| name.strip_prefix(prefix));
    ["webkit", "Webkit", "WebKit", "moz", "Moz", "MS", "_"].into_iter().any(|prefix| unprefixed(prefix).is_some())
        || ["ms", "o", "O"]
            .into_iter()
            .filter_map(unprefixed)
            .any(|rest| rest.starts_with(|first: char| first.is_ascii_uppercase()))
        || name.starts_with("onms")
        || name == "otransitionend"
        || LEGACY_NAMES.find(name).is_some()
}

/// Whether Node emits an event of that name on some object.
pub fn is_node_event(name: &str) -> bool {
    NODE_EVENTS.find(name).is_some()
}

/// Whether browsers fire an event of that name at some object.
pub fn is_web_event(name: &str) -> bool {
    WEB_EVENTS.find(name).is_some()
}

pub fn web_events() -> impl Iterator<Item = &'static str> {
    (0..WEB_EVENTS.len()).map(|index| WEB_EVENTS.get(index))
}

/// The global object of Node. Its members are the globals of ECMAScript and Node, without the five variables that
/// CommonJS gives to each module.
pub fn global_object() -> ShapeId {
    shape_named("globalThis").expect("the table has the global object")
}

/// What `require` gives for a core module. The name comes without `node:`, as in `fs/promises`.
pub fn core_module(name: &str) -> Option<ShapeId> {
    let (_, path) = MODULES.get(MODULES.find(name)?).split_once('\t')?;
    shape_named(path)
}

/// The shape with that [`Shape::path`].
pub fn shape_named(path: &str) -> Option<ShapeId> {
    let table = usize::from(path.starts_with("web:"));
    TABLES[table].lines.find(path).map(|index| ShapeId((2 * index + table) as u32))
}

/// The shapes of the web, or else of ECMAScript and Node, that have an own member of that name.
pub fn owners_of(name: &str, is_web: bool) -> Vec<ShapeId> {
    let table = usize::from(is_web);
    TABLES[table]
        .lines
        .containing(&format!("\t.{name} "))
        .into_iter()
        .map(|index| ShapeId((2 * index + table) as u32))
        .collect()
}

/// Whether some object of ECMAScript, Node or the DOM has a member of that name.
pub fn is_member_name(name: &str) -> bool {
    MEMBER_NAMES.find(name).is_some()
}

/// A host other than Node, or a kind of tool that adds globals: `browser`, `test`, `shell` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Environment {
    pub name: &'static str,
    /// Programs also give their own variables the global's name, so it does not show what a file is written for.
    pub is_common_name: bool,
}

/// The environments that have a global of that name.
pub fn environments_with(global: &str) -> impl Iterator<Item = Environment> + use<> {
    let list = FOREIGN_GLOBALS.value(global).unwrap_or_default().split_whitespace();
    list.map(|word| Environment { name: word.trim_end_matches('?'), is_common_name: word.ends_with('?') })
}

/// The major releases of Node that the tables are drawn from.
pub const NODE_RELEASES: [u32; 4] = [20, 22, 24, 26];

/// Which of [`NODE_RELEASES`] have a member of the shape at `owner`. `None` if they do not differ.
pub fn releases_with(owner: &str, member: &str) -> Option<Vec<u32>> {
    let list = RELEASES.value(&format!("{owner}.{member}"))?;
    list.split(',').map(|release| release.parse().ok()).collect()
}

#[cfg(test)]
pub(crate) fn all_shapes() -> impl Iterator<Item = ShapeId> {
    (0..).zip(&TABLES).flat_map(|(bit, table)| (0..table.lines.len() as u32).map(move |index| ShapeId(2 * index + bit)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_and_member_is_found_by_its_name() {
        for id in all_shapes() {
            let shape = id.get();
            assert_eq!(shape_named(shape.path), Some(id));
            for member in &shape.members {
                assert_eq!(shape.member(member.name), Some(member), "in {}", shape.path);
                assert!(is_member_name(member.name), "{} of {}", member.name, shape.path);
            }
        }
    }

    #[test]
    fn every_prototype_chain_ends_in_object_prototype() {
        fn follow(shape: &Shape, chain: &[&str]) {
            assert!(!chain.contains(&shape.path), "{chain:?} is a cycle");
            assert_eq!(shape.parents.is_empty(), shape.path == "Object.prototype", "{}", shape.path);
            for parent in &shape.parents {
                follow(parent.get(), &[chain, &[shape.path]].concat());
            }
        }
        for id in all_shapes() {
            follow(id.get(), &[]);
        }
    }
}
