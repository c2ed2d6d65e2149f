//! Types, and their unification.

use index_vec::IndexVec;

index_vec::define_index_type! {
    pub struct Type = u32;
}

pub const NUMBER: Type = Type::from_raw_unchecked(0);
pub const SYMBOL: Type = Type::from_raw_unchecked(1);
pub const BOOL: Type = Type::from_raw_unchecked(2);

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Number,
    Symbol,
    Bool,
    Subtype {
        name: String,
        parent: Type,
    },
    Union {
        name: String,
        members: Vec<Type>,
    },
    Tagged {
        name: String,
        variants: Vec<(String, Vec<Type>)>,
    },
    Tuple(Vec<Type>),
    Set(Type),
    Map(Type, Type),
    Function(Vec<Type>, Type),
    /// The type has not been inferred yet.
    Unknown,
    /// What an unknown type has turned out to be.
    Same(Type),
}

pub struct Types(IndexVec<Type, Shape>);

impl Default for Types {
    fn default() -> Types {
        Types(index_vec::index_vec![Shape::Number, Shape::Symbol, Shape::Bool])
    }
}

impl Types {
    pub fn add(&mut self, shape: Shape) -> Type {
        self.0.push(shape)
    }

    pub fn unknown(&mut self) -> Type {
        self.add(Shape::Unknown)
    }

    pub fn resolve(&self, mut ty: Type) -> Type {
        while let Shape::Same(next) = self.0[ty] {
            ty = next;
        }
        ty
    }

    /// Subtypes and unions are numbers or symbols.
    pub fn erase(&self, mut ty: Type) -> Type {
        loop {
            ty = match &self.0[ty] {
                Shape::Same(next) | Shape::Subtype { parent: next, .. } => *next,
                Shape::Union { members, .. } => members[0],
                _ => return ty,
            }
        }
    }

    /// How its values are stored.
    pub fn shape(&self, ty: Type) -> &Shape {
        &self.0[self.erase(ty)]
    }

    pub fn fields(&self, ty: Type, tag: u32) -> &[Type] {
        match self.shape(ty) {
            Shape::Tagged { variants, .. } => &variants[tag as usize].1,
            _ => &[],
        }
    }

    /// The types that it is made of.
    pub fn parts(&self, ty: Type) -> Vec<Type> {
        match self.shape(ty) {
            Shape::Tagged { variants, .. } => variants.iter().flat_map(|(_, fields)| fields.clone()).collect(),
            Shape::Tuple(parts) => parts.clone(),
            Shape::Set(item) => vec![*item],
            Shape::Map(key, value) => vec![*key, *value],
            Shape::Function(parameters, result) => [&parameters[..], &[*result]].concat(),
            _ => Vec::new(),
        }
    }

    pub fn mentions(&self, ty: Type, sought: &dyn Fn(Type) -> bool) -> bool {
        sought(self.erase(ty)) || self.parts(ty).into_iter().any(|part| self.mentions(part, sought))
    }

    pub fn has_function(&self, ty: Type) -> bool {
        self.mentions(ty, &|part| matches!(self.shape(part), Shape::Function(..)))
    }

    /// Returns whether they can be one type, subtypes apart.
    pub fn unify(&mut self, a: Type, b: Type) -> bool {
        if self.erase(a) == self.erase(b) {
            return true;
        }
        match (self.shape(a), self.shape(b)) {
            (Shape::Unknown, _) => {
                let unknown = self.resolve(a);
                let is_finite = !self.mentions(b, &|part| part == unknown);
                if is_finite {
                    self.0[unknown] = Shape::Same(b);
                }
                is_finite
            }
            (_, Shape::Unknown) => self.unify(b, a),
            (Shape::Tuple(_), Shape::Tuple(_))
            | (Shape::Set(_), Shape::Set(_))
            | (Shape::Map(..), Shape::Map(..))
            | (Shape::Function(..), Shape::Function(..)) => {
                let (a, b) = (self.parts(a), self.parts(b));
                a.len() == b.len() && a.into_iter().zip(b).all(|(a, b)| self.unify(a, b))
            }
            _ => false,
        }
    }

    /// Whether every value of `inner` is one of `outer`. The two types must unify.
    pub fn is_within(&self, inner: Type, outer: Type) -> bool {
        let (inner, outer) = (self.resolve(inner), self.resolve(outer));
        match (&self.0[inner], &self.0[outer]) {
            _ if inner == outer || outer == self.erase(outer) => true,
            (Shape::Union { members, .. }, _) => members.iter().all(|&member| self.is_within(member, outer)),
            (_, Shape::Union { members, .. }) if members.iter().any(|&member| self.is_within(inner, member)) => true,
            (Shape::Subtype { parent, .. }, _) => self.is_within(*parent, outer),
            _ => false,
        }
    }

    /// Whether the two types, which must unify, have a value in common.
    pub fn overlap(&self, a: Type, b: Type) -> bool {
        match (&self.0[self.resolve(a)], &self.0[self.resolve(b)]) {
            (Shape::Union { members, .. }, _) => members.iter().any(|&member| self.overlap(member, b)),
            (_, Shape::Union { .. }) => self.overlap(b, a),
            _ => self.is_within(a, b) || self.is_within(b, a),
        }
    }

    pub fn name(&self, ty: Type) -> String {
        let list = |types: &[Type]| types.iter().map(|&part| self.name(part)).collect::<Vec<_>>().join(", ");
        match &self.0[ty] {
            Shape::Number => "number".to_owned(),
            Shape::Symbol => "symbol".to_owned(),
            Shape::Bool => "bool".to_owned(),
            Shape::Subtype { name, .. } | Shape::Union { name, .. } | Shape::Tagged { name, .. } => name.clone(),
            Shape::Tuple(parts) => format!("[{}]", list(parts)),
            Shape::Set(item) => format!("{{{}}}", self.name(*item)),
            Shape::Map(key, value) => format!("{{{} -> {}}}", self.name(*key), self.name(*value)),
            Shape::Function(parameters, result) => format!("fn({}): {}", list(parameters), self.name(*result)),
            Shape::Unknown => "_".to_owned(),
            Shape::Same(other) => self.name(*other),
        }
    }
}
