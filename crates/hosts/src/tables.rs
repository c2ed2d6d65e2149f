//! Look-ups in the tables that `npm run host-tables` generates. A shape is parsed when it is first asked for.

use std::sync::{LazyLock, OnceLock};

use crate::lines::Lines;
use crate::parse::parse_shape;
use crate::shape::{Shape, ShapeId};

static SHAPES: Lines = Lines::new(include_str!("../tables/shapes.txt"));
static MODULES: Lines = Lines::new(include_str!("../tables/modules.txt"));
static MEMBER_NAMES: Lines = Lines::new(include_str!("../tables/member-names.txt"));
static FOREIGN_GLOBALS: Lines = Lines::new(include_str!("../tables/foreign-globals.txt"));

static PARSED: LazyLock<Vec<OnceLock<Box<Shape>>>> = LazyLock::new(|| vec![OnceLock::new(); SHAPES.len()]);

impl ShapeId {
    pub fn get(self) -> &'static Shape {
        let index = self.0 as usize;
        PARSED[index].get_or_init(|| {
            let line = SHAPES.get(index);
            Box::new(parse_shape(line).unwrap_or_else(|| panic!("malformed line in the host table: {line}")))
        })
    }
}

/// Its members are the globals of ECMAScript and Node, without the five that CommonJS gives to each module.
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
    SHAPES.find(path).map(|index| ShapeId(index as u32))
}

/// Whether some object of ECMAScript, Node or the DOM has a member of that name.
pub fn is_member_name(name: &str) -> bool {
    MEMBER_NAMES.find(name).is_some()
}

/// Whether browsers, workers, or a common runtime or test framework have a global of that name.
pub fn is_foreign_global(name: &str) -> bool {
    FOREIGN_GLOBALS.find(name).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn all_shapes() -> impl Iterator<Item = ShapeId> {
        (0..SHAPES.len() as u32).map(ShapeId)
    }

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
        all_shapes().for_each(|id| follow(id.get(), &[]));
    }
}
