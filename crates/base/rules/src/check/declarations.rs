//! Types, relations and their directives.

use super::{Callee, Checker};
use crate::program::{Channel, Relation, RelationId};
use crate::syntax::{Definition, Directive, Items, Name, RelationText, TypeText};
use crate::types::{BOOL, NUMBER, SYMBOL, Shape, Type};
use crate::{Error, External, Result, Span};

impl<'i> Checker<'i> {
    pub(super) fn declare(&mut self, items: &'i Items, externals: &'static [External]) -> Result<()> {
        for (name, definition) in &items.types {
            self.type_names.add(name, (name, definition))?;
        }
        for (name, _) in &items.types {
            self.named_type(name)?;
        }
        for relation in &items.relations {
            self.relation(relation)?;
        }
        for directive in &items.directives {
            self.directive(directive)?;
        }
        self.functions(items, externals)?;
        for (text, relation) in items.relations.iter().zip(&self.program.relations) {
            if let (Some(ty), Some((name, _))) = (relation.cell_type(), text.columns.last()) {
                self.require_lattice(ty, name.span)?;
            }
        }
        Ok(())
    }

    pub(super) fn require_lattice(&self, ty: Type, span: Span) -> Result<()> {
        if self.program.is_lattice(ty) {
            return Ok(());
        }
        let help =
            "sets and `bool` are lattices, and so are tuples and maps of lattices; declare others with `.lattice`";
        Err(Error::new(span, format!("`{}` is no lattice", self.program.types.name(ty))).help(help))
    }

    pub(super) fn type_of(&mut self, text: &TypeText) -> Result<Type> {
        let shape = match text {
            TypeText::Named(name) => return self.named_type(name),
            TypeText::Tuple(parts) => Shape::Tuple(self.types_of(parts)?),
            TypeText::Set(item) => Shape::Set(self.type_of(item)?),
            TypeText::Map(key, value) => Shape::Map(self.type_of(key)?, self.type_of(value)?),
            TypeText::Function(parameters, result) => {
                Shape::Function(self.types_of(parameters)?, self.type_of(result)?)
            }
        };
        Ok(self.program.types.add(shape))
    }

    fn types_of<'t>(&mut self, texts: impl IntoIterator<Item = &'t TypeText>) -> Result<Vec<Type>> {
        texts.into_iter().map(|text| self.type_of(text)).collect()
    }

    pub(super) fn named_type(&mut self, used: &Name) -> Result<Type> {
        let (name, definition) = match used.text.as_str() {
            text if let Some(declared) = self.type_names.get(text, used.span) => declared,
            "number" => return Ok(NUMBER),
            "symbol" => return Ok(SYMBOL),
            "bool" => return Ok(BOOL),
            other @ ("float" | "unsigned") => {
                return Err(Error::unsupported(used.span, &format!("the type `{other}`")));
            }
            text => self.type_names.find(text, used.span, "type")?,
        };
        if let Some(&known) = self.resolved.get(&name.span) {
            return known.ok_or_else(|| Error::unsupported(used.span, &format!("recursive types (`{}`)", name.text)));
        }
        self.resolved.insert(name.span, None);
        let ty = self.define_type(name, definition)?;
        self.resolved.insert(name.span, Some(ty));
        Ok(ty)
    }

    fn define_type(&mut self, Name { text: name, span }: &Name, definition: &Definition) -> Result<Type> {
        let shape = match definition {
            Definition::Alias(text) => return self.type_of(text),
            Definition::Subtype(parent) => Shape::Subtype { name: name.clone(), parent: self.primitive(parent)? },
            Definition::Union(names) => {
                let members: Vec<Type> = names.iter().map(|name| self.primitive(name)).collect::<Result<_>>()?;
                if members.iter().any(|&member| !self.program.types.unify(member, members[0])) {
                    return Err(Error::new(*span, "a union cannot mix numbers and symbols"));
                }
                Shape::Union { name: name.clone(), members }
            }
            Definition::Tagged(texts) => {
                let variants = texts.iter().map(|(tag, fields)| Ok((tag.text.clone(), self.types_of(fields)?)));
                Shape::Tagged { name: name.clone(), variants: variants.collect::<Result<_>>()? }
            }
        };
        let ty = self.program.types.add(shape);
        if let Definition::Tagged(texts) = definition {
            for ((tag, _), index) in texts.iter().zip(0..) {
                self.tags.add(tag, (ty, index))?;
            }
            self.require_data(ty, *span)?;
        }
        Ok(ty)
    }

    fn primitive(&mut self, name: &Name) -> Result<Type> {
        let ty = self.named_type(name)?;
        let is_primitive = [NUMBER, SYMBOL].contains(&self.program.types.erase(ty));
        is_primitive
            .then_some(ty)
            .ok_or_else(|| Error::new(name.span, "only numbers and symbols have subtypes and unions"))
    }

    pub(super) fn require_data(&self, ty: Type, span: Span) -> Result<()> {
        if self.program.types.has_function(ty) {
            Err(Error::new(span, "functions cannot be stored or compared"))
        } else {
            Ok(())
        }
    }

    fn relation(&mut self, RelationText { name, columns, has_cell }: &RelationText) -> Result<()> {
        let types = self.types_of(columns.iter().map(|(_, ty)| ty))?;
        for &ty in types.iter() {
            self.require_data(ty, name.span)?;
        }
        let id = self.program.relations.push(Relation {
            name: name.text.clone(),
            span: name.span,
            columns: columns.iter().map(|(name, _)| name.text.clone()).collect(),
            types,
            has_cell: *has_cell,
            inputs: Vec::new(),
            outputs: Vec::new(),
            prints_size: false,
        });
        self.callees.add(name, Callee::Relation(id))
    }

    pub(super) fn relation_named(&self, name: &str, span: Span) -> Result<RelationId> {
        match self.callees.find(name, span, "relation")? {
            Callee::Relation(id) => Ok(id),
            Callee::Function(_) => Err(Error::new(span, format!("`{name}` is a function, and no relation"))),
        }
    }

    fn directive(&mut self, Directive { kind, relation, options }: &Directive) -> Result<()> {
        let id = self.relation_named(&relation.text, relation.span)?;
        let file = format!("{}.{}", relation.text, if *kind == "input" { "facts" } else { "csv" });
        let mut channel = Channel { file: Some(file), delimiter: "\t".to_owned(), has_headers: false };
        for (key, value) in options {
            match (key.text.as_str(), value.as_str()) {
                ("IO", "file") => {}
                ("IO", "stdout") if *kind != "input" => channel.file = None,
                ("filename", _) => channel.file = Some(value.clone()),
                ("delimiter", _) if !value.is_empty() => channel.delimiter.clone_from(value),
                ("headers", "true" | "false") => channel.has_headers = value == "true",
                (key_text, _) => return Err(Error::unsupported(key.span, &format!("`{key_text}={value}`"))),
            }
        }
        let relation = &mut self.program.relations[id];
        match *kind {
            "input" => relation.inputs.push(channel),
            "output" => relation.outputs.push(channel),
            _ => relation.prints_size = true,
        }
        Ok(())
    }
}
