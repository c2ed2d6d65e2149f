//! Abstract objects and their slots: plain data, which the solver fills in.

use std::ops::{Index, IndexMut};

use index_vec::IndexVec;
use pellucid_domains::AbstractString;
use pellucid_hosts::ShapeId;
use pellucid_ir::{FunctionId, ModuleId, Name, Site};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::limits::POSITIONS;
use crate::network::{NodeId, Term};
use crate::solver::{BoundId, FrameId, Intrinsic};
use crate::token::{Class, Filter, Token};

index_vec::define_index_type! { pub(crate) struct SlotId = u32; }

/// All the objects that one instruction makes in one frame, or one object of the host.
pub(crate) struct Object {
    pub kind: ObjectKind,
    /// The user's instruction that makes it, or that calls the model that does.
    pub origin: Option<Site>,
    pub prototypes: SmallVec<[Token; 2]>,
    /// The objects whose properties are copied to it.
    pub sources: SmallVec<[Token; 2]>,
    pub slots: Vec<SlotId>,
    /// Some object that inherits from it; one made by `new` if there is any.
    pub heir: Option<Token>,
    /// Code that we cannot see may hold it.
    pub has_escaped: bool,
    /// The program may reach it through an untracked value.
    pub is_lost: bool,
    /// It may have properties, and values in them, that we know nothing of.
    pub is_open: bool,
    /// For how many missing properties a value was guessed.
    pub guesses: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ObjectKind {
    Plain,
    /// Made by calling this function with `new`.
    Instance(Token),
    Array,
    Arguments,
    Promise,
    Generator,
    /// The object that this function's `prototype` starts as.
    Prototype(Token),
    /// What `import` gives for a module, or for the exports of something else.
    Namespace(Option<ModuleId>),
    /// The `exports` object that a CommonJS module starts with.
    Exports(ModuleId),
    Closure {
        function: FunctionId,
        scope: Option<FrameId>,
        receivers: NodeId,
    },
    Bound(BoundId),
    /// What `await` passes to `then`: its argument ends up in this node.
    Resolver(NodeId),
    Intrinsic(Intrinsic),
    /// The one object that the shape describes.
    Host(ShapeId),
    /// Something that the host made, of which we know only a declared type.
    HostValue,
    /// A value of a package that is known by its surface.
    Library,
    /// Maps the events of a shape to arrays of their arguments.
    HostEvents(ShapeId),
    /// Use analysis has made it up.
    Symbolic,
}

/// A property that the program can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Property {
    Name(Name),
    Symbol(Token),
}

/// Which slot of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Field {
    /// A property's values, among them those that its getters return.
    Data(Property),
    Getter(Property),
    Setter(Property),
    /// State that models keep under a `$name`, out of the program's reach.
    Hidden(Name),
    /// An element. [`POSITIONS`] stands for all the later ones too.
    Position(u8),
    /// What is written at an index that we do not know.
    AnyPosition,
    /// What is written under a name that we do not know.
    AnyName,
    /// Read only: every element.
    Items,
    /// Read only: every element and property.
    Values,
    /// Read only: the keys.
    Keys,
    Prototypes,
    Sources,
}

impl Field {
    pub fn named(name: Name) -> Field {
        let text = name.as_str();
        if text.starts_with(|first: char| first.is_ascii_digit())
            && let Ok(position) = text.parse()
        {
            return Field::position(position);
        }
        if name == Name::PROTO { Field::Prototypes } else { Field::data(name) }
    }

    pub fn data(name: Name) -> Field {
        Field::Data(Property::Name(name))
    }

    pub fn position(position: usize) -> Field {
        Field::Position(position.min(POSITIONS.into()) as u8)
    }

    /// Whether a walk over an object's keys meets it.
    pub fn is_listed(self) -> bool {
        match self {
            Field::Data(Property::Name(name)) => {
                name != Name::PROTOTYPE && name != Name::CONSTRUCTOR && !name.is_private()
            }
            Field::Position(_) | Field::AnyPosition | Field::AnyName => true,
            _ => false,
        }
    }
}

pub(crate) struct Slot {
    pub object: Token,
    pub field: Field,
    /// What the object holds and, once the slot is looked up, what it inherits.
    pub node: NodeId,
    pub is_looked_up: bool,
    pub is_written: bool,
    /// A literal or a class has it from the start, so nothing inherited shows through.
    pub is_defined: bool,
    /// It takes from the prototypes.
    pub inherits: bool,
    /// Read on this very object, not only through an heir.
    pub is_read: bool,
    /// Functions found here get the object as `this`.
    pub is_method: bool,
}

/// What a token of [`Class::Text`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Text {
    Exact(Name),
    /// Any key of this object.
    KeyOf(Token),
    /// The key of whatever was written under an unknown name.
    Unnamed,
    /// Any of the strings in this node: a list in the source, which travels as one token.
    AnyOf(NodeId),
    /// Any string that fits this entry of [`Heap::patterns`].
    Pattern(usize),
}

#[derive(Default)]
pub(crate) struct Heap {
    functions: Vec<Object>,
    objects: Vec<Object>,
    pub slots: IndexVec<SlotId, Slot>,
    slot_ids: FxHashMap<(Token, Field), SlotId>,
    /// The new slots that have yet to be filled from a source of their object.
    pub uncopied: Vec<(Token, SlotId)>,
    /// What is known of strings that are put together from constant and unknown parts.
    pub patterns: Vec<AbstractString>,
    /// The token that each group of alike literals shares in all frames.
    pub shared_literals: FxHashMap<Site, Token>,
    texts: Vec<Text>,
    text_tokens: FxHashMap<Text, Token>,
    /// For each symbol, its name in the host tables if it is well known.
    symbols: Vec<Option<&'static str>>,
}

impl Heap {
    pub fn allocate(&mut self, class: Class, kind: ObjectKind, origin: Option<Site>) -> Token {
        let table = if class == Class::Function { &mut self.functions } else { &mut self.objects };
        table.push(Object {
            kind,
            origin,
            prototypes: SmallVec::new(),
            sources: SmallVec::new(),
            slots: Vec::new(),
            heir: None,
            has_escaped: false,
            is_lost: false,
            is_open: false,
            guesses: 0,
        });
        Token::new(class, table.len() - 1)
    }

    pub fn tokens(&self) -> impl Iterator<Item = Token> + use<> {
        let all = |class, count| (0..count).map(move |index| Token::new(class, index));
        all(Class::Function, self.functions.len()).chain(all(Class::Object, self.objects.len()))
    }

    /// How many tokens of [`Class::Function`] or of [`Class::Object`] there are.
    pub fn count(&self, class: Class) -> usize {
        if class == Class::Function { self.functions.len() } else { self.objects.len() }
    }

    #[inline]
    pub fn find_slot(&self, object: Token, field: Field) -> Option<&Slot> {
        self.slot_id(object, field).map(|slot| &self.slots[slot])
    }

    #[inline]
    pub fn slot_id(&self, object: Token, field: Field) -> Option<SlotId> {
        self.slot_ids.get(&(object, field)).copied()
    }

    pub fn add_slot(&mut self, object: Token, field: Field, node: NodeId) -> SlotId {
        let slot = self.slots.push(Slot {
            object,
            field,
            node,
            is_looked_up: false,
            is_written: false,
            is_defined: false,
            inherits: false,
            is_read: false,
            is_method: false,
        });
        self.slot_ids.insert((object, field), slot);
        self[object].slots.push(slot);
        slot
    }

    pub fn slots_of(&self, object: Token) -> impl Iterator<Item = &Slot> {
        self[object].slots.iter().map(|&slot| &self.slots[slot])
    }

    pub fn text_token(&mut self, text: Text) -> Token {
        *self.text_tokens.entry(text).or_insert_with(|| {
            self.texts.push(text);
            Token::new(Class::Text, self.texts.len() - 1)
        })
    }

    pub fn text(&self, token: Token) -> Option<Text> {
        (token.class() == Class::Text).then(|| self.texts[token.index()])
    }

    /// What `Array.isArray` gives, or `None` if it cannot be told.
    pub fn is_array(&self, token: Token) -> Option<bool> {
        if !token.is(Filter::HEAP) {
            return (!token.is(Filter::OPAQUE)).then_some(false);
        }
        match self[token].kind {
            ObjectKind::Instance(_) | ObjectKind::HostValue | ObjectKind::Library | ObjectKind::Symbolic => None,
            kind => Some(kind == ObjectKind::Array),
        }
    }

    /// The one field that a key names, if it does.
    pub fn field_of(&self, key: Token) -> Option<Field> {
        match self.text(key) {
            Some(Text::Exact(name)) => Some(Field::named(name)),
            Some(Text::Unnamed) => Some(Field::AnyName),
            _ => (key.class() == Class::Symbol).then_some(Field::Data(Property::Symbol(key))),
        }
    }

    /// The text of a term that is one known string.
    pub fn exact_text(&self, term: Term) -> Option<Name> {
        let Term::One(token) = term else { return None };
        if let Some(Text::Exact(text)) = self.text(token) { Some(text) } else { None }
    }

    pub fn new_symbol(&mut self) -> Token {
        self.symbols.push(None);
        Token::new(Class::Symbol, self.symbols.len() - 1)
    }

    pub fn well_known_symbol(&mut self, name: &'static str) -> Token {
        let index = self.symbols.iter().position(|&known| known == Some(name)).unwrap_or_else(|| {
            self.symbols.push(Some(name));
            self.symbols.len() - 1
        });
        Token::new(Class::Symbol, index)
    }

    /// The name that a property has in the host tables.
    pub fn host_name(&self, property: Property) -> Option<&'static str> {
        match property {
            Property::Name(name) => Some(name.as_str()),
            Property::Symbol(symbol) => self.symbols[symbol.index()],
        }
    }
}

impl Index<Token> for Heap {
    type Output = Object;

    fn index(&self, token: Token) -> &Object {
        debug_assert!(token.is(Filter::HEAP), "only objects are in the heap");
        if token.class() == Class::Function { &self.functions[token.index()] } else { &self.objects[token.index()] }
    }
}

impl IndexMut<Token> for Heap {
    fn index_mut(&mut self, token: Token) -> &mut Object {
        let table = if token.class() == Class::Function { &mut self.functions } else { &mut self.objects };
        &mut table[token.index()]
    }
}
