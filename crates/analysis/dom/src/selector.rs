//! Selectors, as far as they name tags, ids and classes. Whatever else they ask is taken to hold.

use pellucid_ir::PageElement;

use crate::{Lookup, Trait};

/// As in `input.edit`.
#[derive(Default)]
pub(crate) struct Compound {
    pub traits: Vec<(Trait, String)>,
}

impl Compound {
    pub fn tag(&self) -> Option<&str> {
        self.traits.iter().find(|(of, _)| *of == Trait::Tag).map(|(_, name)| name.as_str())
    }

    pub fn fits(&self, element: &PageElement) -> bool {
        self.traits.iter().all(|(of, name)| names(element, *of).any(|own| own == name))
    }
}

pub(crate) fn names(element: &PageElement, of: Trait) -> impl Iterator<Item = &str> {
    let text = match of {
        Trait::Id => element.attribute("id"),
        Trait::Class => element.attribute("class"),
        Trait::Name => element.attribute("name"),
        Trait::Tag => Some(element.tag.as_str()),
    };
    text.into_iter()
        .flat_map(move |text| text.split(move |space: char| of == Trait::Class && space.is_ascii_whitespace()))
        .filter(|name| !name.is_empty())
}

/// The alternatives, each from its outermost part to its subject. `None` if the text is beyond us.
pub(crate) fn parse(lookup: Lookup, text: &str) -> Option<Vec<Vec<Compound>>> {
    let traits = match lookup {
        _ if text.trim().is_empty() => return None,
        Lookup::Id => vec![(Trait::Id, text.to_owned())],
        Lookup::Name => vec![(Trait::Name, text.to_owned())],
        Lookup::Class => text.split_whitespace().map(|name| (Trait::Class, name.to_owned())).collect(),
        Lookup::Tag if text == "*" => Vec::new(),
        Lookup::Tag => vec![(Trait::Tag, text.to_ascii_lowercase())],
        Lookup::Selector => return without_brackets(text)?.split(',').map(complex).collect(),
    };
    Some(vec![vec![Compound { traits }]])
}

/// Each outermost pair, with what is inside, becomes a pseudo-class.
fn without_brackets(text: &str) -> Option<String> {
    let (mut plain, mut depth, mut quote) = (String::new(), 0u32, None);
    for character in text.chars() {
        match (character, quote) {
            ('\\' | '|', None) if depth == 0 => return None,
            (_, Some(end)) => quote = (character != end).then_some(end),
            ('"' | '\'', None) => quote = Some(character),
            ('[' | '(', None) => {
                plain.extend((depth == 0).then_some(':'));
                depth += 1;
            }
            (']' | ')', None) => depth = depth.checked_sub(1)?,
            _ => plain.extend((depth == 0).then_some(character)),
        }
    }
    (depth == 0).then_some(plain)
}

fn complex(text: &str) -> Option<Vec<Compound>> {
    let parts = text.split(|combinator: char| combinator.is_whitespace() || matches!(combinator, '>' | '+' | '~'));
    parts.filter(|part| !part.is_empty()).map(compound).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
}

fn compound(text: &str) -> Option<Compound> {
    let (mut compound, mut rest) = (Compound::default(), text.trim_start_matches('*'));
    while let Some(first) = rest.chars().next() {
        let of = match first {
            '#' => Some(Trait::Id),
            '.' => Some(Trait::Class),
            ':' => None,
            _ => Some(Trait::Tag),
        };
        rest = if of == Some(Trait::Tag) { rest } else { &rest[1..] };
        let name;
        (name, rest) = rest.split_at(rest.find(['#', '.', ':']).unwrap_or(rest.len()));
        if of.is_some()
            && (name.is_empty() || !name.chars().all(|letter| letter.is_alphanumeric() || matches!(letter, '-' | '_')))
        {
            return None;
        }
        compound
            .traits
            .extend(of.map(|of| (of, if of == Trait::Tag { name.to_ascii_lowercase() } else { name.to_owned() })));
    }
    Some(compound)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(text: &str) -> Option<String> {
        let compound = |compound: &Compound| {
            compound.traits.iter().map(|(of, name)| format!("{of:?}={name}")).collect::<Vec<_>>().join("&")
        };
        let complex = |selector: &Vec<Compound>| selector.iter().map(compound).collect::<Vec<_>>().join(" ");
        Some(parse(Lookup::Selector, text)?.iter().map(complex).collect::<Vec<_>>().join(", "))
    }

    #[test]
    fn only_tags_ids_and_classes_are_kept() {
        assert_eq!(
            shown("UL#a>li.b.c:not(.d, #e), [x='#y]'].z").unwrap(),
            "Tag=ul&Id=a Tag=li&Class=b&Class=c, Class=z"
        );
        assert_eq!(shown(":scope > *").unwrap(), " ");
        for beyond in [r"#a\:b", "svg|a", "a[", "#", "a,", "é!"] {
            assert_eq!(shown(beyond), None, "{beyond}");
        }
    }
}
