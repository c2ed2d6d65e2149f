//! What the document of a page may hold: the elements of its markup, and those that its scripts may add. Internal to
//! Pellucid: not a public API.
//!
//! A script gets an id or a class from its own strings or from outside. So this looks at the strings of the program,
//! and needs no other analysis. All the pages of a program count as one document.

mod selector;
mod strings;

use pellucid_hosts::ShapeId;
use pellucid_ir::{CodeKind, ModuleId, PageElement, Program};
use selector::Compound;
use strings::{HOLE, Strings};

/// How the DOM is asked for elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lookup {
    Id,
    Class,
    Name,
    Tag,
    Selector,
}

impl Lookup {
    /// What the built-in at `path` does.
    pub fn of_method(path: &str) -> Option<Lookup> {
        Some(match path.rsplit('.').next()? {
            "getElementById" => Lookup::Id,
            "getElementsByClassName" => Lookup::Class,
            "getElementsByName" => Lookup::Name,
            "getElementsByTagName" => Lookup::Tag,
            "querySelector" | "querySelectorAll" => Lookup::Selector,
            _ => return None,
        })
    }
}

/// What a selector asks of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trait {
    Id,
    Class,
    Name,
    Tag,
}

/// A name that no element has.
pub struct Missing {
    pub of: Trait,
    pub name: String,
    /// Otherwise markup that we cannot see may have it.
    pub is_certain: bool,
}

struct Known {
    element: PageElement,
    /// `None` if only a script can put it into the document.
    page: Option<ModuleId>,
}

#[derive(Default)]
pub struct Document {
    elements: Vec<Known>,
    strings: Strings,
    pub has_page: bool,
    /// Code that we cannot see runs on the page.
    pub has_unseen_code: bool,
    has_unseen_markup: bool,
    pub has_svg: bool,
    /// Selectors match classes and ids in either case.
    is_quirky: bool,
}

impl Document {
    pub fn new(program: &Program) -> Document {
        let (strings, mut elements) = Strings::of(program);
        let mut known: Vec<Known> = Vec::new();
        let mut has_unseen_code = program.pages.is_empty() || strings.loads_scripts;
        for page in &program.pages {
            let html = program.modules[page.module].source.text();
            for element in &page.html.elements {
                known.push(Known { element: element.clone(), page: (!element.is_inert).then_some(page.module) });
                // A script of another type is a template.
                let is_template =
                    element.script_type().is_some_and(|kind| kind.starts_with("text/") && !kind.ends_with("script"));
                elements.extend(
                    element
                        .content
                        .filter(|_| is_template)
                        .into_iter()
                        .flat_map(|text| pellucid_syntax::elements(text.source_text(html))),
                );
            }
            has_unseen_code |= page.html.is_template && html.contains("<script") && is_filled_by_server(html);
        }
        let is_unseen = |target: &pellucid_ir::Target| {
            target.module().is_none_or(|module| program.modules[module].syntax_error.is_some())
        };
        let of_browser = program.modules.iter().filter(|module| module.host == pellucid_ir::Host::Browser);
        has_unseen_code |= of_browser.flat_map(|module| &module.targets).any(is_unseen);
        known.extend(elements.into_iter().map(|element| Known { element, page: None }));
        Document {
            has_page: !program.pages.is_empty(),
            has_unseen_code,
            has_unseen_markup: has_unseen_code || strings.takes_in_markup,
            has_svg: program.pages.is_empty() || strings.makes_svg || known.iter().any(|known| known.element.is_svg),
            is_quirky: program.pages.iter().any(|page| page.html.is_quirky),
            elements: known,
            strings,
        }
    }

    /// The prototypes of what a look-up can find. `None` if it may be any element, and `None` inside for a custom one.
    pub fn kinds(&self, lookup: Lookup, text: &str) -> Option<Vec<Option<ShapeId>>> {
        let mut kinds = Vec::new();
        for subject in selector::parse(lookup, text)?.iter().filter_map(|selector| selector.last()) {
            let found: Vec<&Known> = self.elements.iter().filter(|known| subject.fits(&known.element)).collect();
            let is_all = |(of, name): &(Trait, String)| match of {
                Trait::Id => found.iter().any(|known| known.page.is_some()),
                Trait::Tag => false,
                _ => !self.has_unseen_markup && !self.may_be_added(*of, name) && !self.is_open(*of),
            };
            match subject.tag() {
                Some(tag) => {
                    let both = [false, true].into_iter().filter(|&is_svg| !is_svg || self.has_svg);
                    let of_tag: Vec<_> =
                        both.filter_map(|is_svg| pellucid_hosts::element_prototype(tag, is_svg)).map(Some).collect();
                    kinds.extend(if of_tag.is_empty() { vec![None] } else { of_tag });
                }
                None if !found.is_empty() && subject.traits.iter().any(is_all) => {
                    kinds.extend(found.iter().map(|known| prototype_of(&known.element)))
                }
                None => return None,
            }
        }
        Some(kinds)
    }

    /// Whether the markup of a page has an element with this id.
    pub fn has_id(&self, id: &str) -> bool {
        self.elements.iter().any(|known| known.page.is_some() && known.element.attribute("id") == Some(id))
    }

    /// Whether an element may stand under this name on a window, a document, a form or a collection.
    pub fn is_element_name(&self, name: &str) -> bool {
        self.names(Trait::Id).chain(self.names(Trait::Name)).any(|known| known == name)
    }

    /// Whether a page runs a script that we cannot read, which may change its globals.
    pub fn has_unseen_script(&self) -> bool {
        self.has_page && self.has_unseen_code
    }

    pub fn names(&self, of: Trait) -> impl Iterator<Item = &str> {
        self.elements.iter().flat_map(move |known| selector::names(&known.element, of))
    }

    /// Why a look-up finds nothing, if that is so.
    pub fn missing(&self, lookup: Lookup, text: &str) -> Option<Missing> {
        let is_missing = |(of, name): &&(Trait, String)| {
            let is_standard = *of == Trait::Tag
                && (name.contains('-')
                    || [false, true]
                        .into_iter()
                        .any(|is_svg| pellucid_hosts::element_prototype(name, is_svg).is_some()));
            let ignores_case = self.is_quirky && lookup != Lookup::Id && matches!(of, Trait::Class | Trait::Id);
            let is_same = |known: &str| known == name || ignores_case && known.eq_ignore_ascii_case(name);
            !is_standard && !self.names(*of).any(is_same) && !self.may_be_added(*of, name)
        };
        let selectors = selector::parse(lookup, text).filter(|_| self.has_page)?;
        let first_missing =
            |selector: &Vec<Compound>| selector.iter().flat_map(|compound| &compound.traits).find(is_missing).cloned();
        let (of, name) = selectors.iter().map(first_missing).collect::<Option<Vec<_>>>()?.into_iter().next()?;
        Some(Missing { is_certain: !self.has_unseen_markup && !self.is_open(of), of, name })
    }

    /// If all that a look-up can find stands below `script` in each page that waits for that script: the first such
    /// element.
    pub fn not_yet_parsed(
        &self,
        program: &Program,
        script: ModuleId,
        lookup: Lookup,
        text: &str,
    ) -> Option<(ModuleId, &PageElement)> {
        let subjects: Vec<Compound> =
            selector::parse(lookup, text)?.into_iter().filter_map(|mut selector| selector.pop()).collect();
        let is_added = |(of, name): &(Trait, String)| self.may_be_added(*of, name);
        if subjects.iter().any(|subject| subject.traits.iter().all(is_added)) {
            return None;
        }
        let mut first = None;
        for (page, position) in self.positions(program, script)? {
            let mut found = self.elements.iter().filter(|known| {
                known.page.is_none_or(|own| own == page) && subjects.iter().any(|subject| subject.fits(&known.element))
            });
            let earliest = found.next()?;
            if earliest.element.span.start <= position || found.chain([earliest]).any(|known| known.page.is_none()) {
                return None;
            }
            first.get_or_insert((page, &earliest.element));
        }
        first
    }

    /// Whether each page runs `script` before it has a body.
    pub fn is_before_body(&self, program: &Program, script: ModuleId) -> bool {
        let body_start =
            |module| program.pages.iter().find(|page| page.module == module).map_or(0, |page| page.html.body_start);
        self.positions(program, script)
            .is_some_and(|all| all.into_iter().all(|(page, position)| position < body_start(page)))
    }

    /// How far each page that has `script` is parsed when it runs. `None` unless all of them wait for it.
    fn positions(&self, program: &Program, script: ModuleId) -> Option<Vec<(ModuleId, u32)>> {
        let mut positions = Vec::new();
        for page in &program.pages {
            for (code, _) in page.code(program).filter(|(_, target)| target.module() == Some(script)) {
                let CodeKind::Script { is_blocking: true, .. } = code.kind else { return None };
                positions.push((page.module, page.html.elements[code.element].span.start));
            }
        }
        (!positions.is_empty() && !self.strings.tests_readiness).then_some(positions)
    }

    /// Whether the program's strings have this name, or its beginning or end.
    fn may_be_added(&self, of: Trait, name: &str) -> bool {
        self.strings.mentions(name) || self.patterns(of).any(|pattern| !is_blank(pattern) && fits(pattern, name))
    }

    /// Whether some element gets a name of this kind that may be anything.
    fn is_open(&self, of: Trait) -> bool {
        self.patterns(of).any(is_blank)
    }

    fn patterns(&self, of: Trait) -> impl Iterator<Item = &str> {
        let assigned = self
            .strings
            .assigned
            .iter()
            .filter(move |(kind, _)| *kind == of)
            .flat_map(|(_, text)| text.split_whitespace());
        self.names(of).chain(assigned).filter(|name| name.contains(PLACEHOLDERS))
    }
}

/// Where one of these stands, a program or a template engine fills something in.
const PLACEHOLDERS: [char; 7] = [HOLE, '{', '}', '<', '>', '%', '$'];

/// The text before the first placeholder, and that after the last.
fn ends(pattern: &str) -> (&str, &str) {
    (pattern.split(PLACEHOLDERS).next().unwrap_or_default(), pattern.rsplit(PLACEHOLDERS).next().unwrap_or_default())
}

fn is_blank(pattern: &str) -> bool {
    ends(pattern) == ("", "")
}

fn fits(pattern: &str, name: &str) -> bool {
    name.starts_with(ends(pattern).0) && name.ends_with(ends(pattern).1)
}

/// Braces alone are mostly for a library in the browser, whose code we see.
fn is_filled_by_server(html: &str) -> bool {
    ["<?php", "<?=", "{%", "<%-", "<%@", "{{>", "{{{"].iter().any(|mark| html.contains(mark))
}

/// `None` for a custom element.
pub fn prototype_of(element: &PageElement) -> Option<ShapeId> {
    // HTML can stand inside SVG.
    let standard = pellucid_hosts::element_prototype(&element.tag, element.is_svg)
        .or_else(|| pellucid_hosts::element_prototype(&element.tag, false));
    standard.filter(|_| element.attribute("is").is_none())
}
