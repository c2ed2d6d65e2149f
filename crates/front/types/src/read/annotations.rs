//! TypeScript's syntax of types, as terms.

use oxc_ast::ast::{
    Expression, FormalParameters, PropertyKey, TSImportType, TSImportTypeQualifier, TSLiteral, TSMethodSignatureKind,
    TSSignature, TSThisParameter, TSTupleElement, TSType, TSTypeAnnotation, TSTypeName, TSTypeOperatorOperator,
    TSTypeParameterDeclaration, TSTypeParameterInstantiation, TSTypeQueryExprName,
};

use crate::outline::{
    Member, Outline, ParameterIndex, Path, ScopeIndex, Shape, ShapeIndex, Signature, Term, TermIndex, TypeParameter,
};

pub(super) struct Reader {
    pub outline: Outline,
    pub scope: ScopeIndex,
    /// The type parameters in scope, the innermost last.
    parameters: Vec<(String, ParameterIndex)>,
    /// Each mention of one so far.
    mentions: Vec<ParameterIndex>,
}

/// The parts that every kind of function is written with.
pub(super) struct Head<'h, 'a> {
    pub type_parameters: Option<&'h TSTypeParameterDeclaration<'a>>,
    pub this: Option<&'h TSThisParameter<'a>>,
    pub parameters: &'h FormalParameters<'a>,
    pub result: Option<&'h TSTypeAnnotation<'a>>,
}

impl Reader {
    pub fn new() -> Reader {
        Reader { outline: Outline::new(), scope: Outline::FILE, parameters: Vec::new(), mentions: Vec::new() }
    }

    pub fn term(&mut self, make: impl FnOnce(&mut Reader) -> Term) -> TermIndex {
        let before = self.mentions.len();
        let term = make(self);
        self.outline.add(term, self.mentions.len() > before)
    }

    /// Runs `read` with these type parameters in scope.
    pub fn with_parameters<T>(
        &mut self,
        declared: Option<&TSTypeParameterDeclaration>,
        read: impl FnOnce(&mut Reader, Vec<ParameterIndex>) -> T,
    ) -> T {
        let (outer, mut indexes) = (self.parameters.len(), Vec::new());
        for parameter in declared.into_iter().flat_map(|all| &all.params) {
            let default = parameter.default.as_ref().map(|default| self.written(default));
            indexes.push(self.outline.parameters.len());
            self.parameters.push((parameter.name.name.to_string(), self.outline.parameters.len()));
            self.outline.parameters.push(TypeParameter { default, is_input: false });
        }
        let result = read(self, indexes);
        self.parameters.truncate(outer);
        result
    }

    pub fn annotated(&mut self, annotation: Option<&TSTypeAnnotation>) -> TermIndex {
        annotation.map_or(Outline::UNKNOWN, |annotation| self.written(&annotation.type_annotation))
    }

    pub fn written(&mut self, written: &TSType) -> TermIndex {
        match written {
            TSType::TSParenthesizedType(inner) => self.written(&inner.type_annotation),
            TSType::TSTypeOperatorType(inner) if inner.operator == TSTypeOperatorOperator::Readonly => {
                self.written(&inner.type_annotation)
            }
            _ => self.term(|reader| reader.meaning(written)),
        }
    }

    fn meaning(&mut self, written: &TSType) -> Term {
        match written {
            TSType::TSUndefinedKeyword(_) => Term::Undefined,
            TSType::TSNullKeyword(_) => Term::Null,
            TSType::TSBooleanKeyword(_) => Term::Boolean,
            TSType::TSNumberKeyword(_) => Term::Number,
            TSType::TSBigIntKeyword(_) => Term::BigInt,
            TSType::TSStringKeyword(_) | TSType::TSTemplateLiteralType(_) => Term::String,
            TSType::TSSymbolKeyword(_) => Term::Symbol,
            TSType::TSThisType(_) => Term::This,
            TSType::TSTypePredicate(predicate) if !predicate.asserts => Term::Boolean,
            TSType::TSLiteralType(literal) => match &literal.literal {
                TSLiteral::BooleanLiteral(_) => Term::Boolean,
                TSLiteral::NumericLiteral(_) | TSLiteral::UnaryExpression(_) => Term::Number,
                TSLiteral::BigIntLiteral(_) => Term::BigInt,
                TSLiteral::StringLiteral(text) => Term::Text(text.value.to_string()),
                TSLiteral::TemplateLiteral(_) => Term::String,
            },
            TSType::TSArrayType(array) => Term::Array(self.written(&array.element_type)),
            TSType::TSTupleType(tuple) => {
                let elements: Option<Vec<_>> = tuple.element_types.iter().map(|it| self.element(it)).collect();
                elements.filter(|all| !all.is_empty()).map_or(Term::Array(Outline::UNKNOWN), Term::Tuple)
            }
            TSType::TSUnionType(union) => Term::Union(self.all(&union.types)),
            TSType::TSIntersectionType(intersection) => Term::Intersection(self.all(&intersection.types)),
            TSType::TSIndexedAccessType(access) => {
                Term::Member(self.written(&access.object_type), self.written(&access.index_type))
            }
            TSType::TSTypeReference(reference) => self.named(&reference.type_name, reference.type_arguments.as_deref()),
            TSType::TSImportType(import) => {
                Term::Named(self.imported(import), self.arguments(import.type_arguments.as_deref()))
            }
            TSType::TSTypeQuery(query) => match &query.expr_name {
                TSTypeQueryExprName::TSImportType(import) => Term::ValueOf(self.imported(import)),
                name => name.as_ts_type_name().and_then(|name| self.path(name)).map_or(Term::Unknown, Term::ValueOf),
            },
            TSType::TSTypeLiteral(literal) => self.shape(Shape::default(), &literal.members),
            TSType::TSFunctionType(function) => {
                let call = self.signature(Head {
                    type_parameters: function.type_parameters.as_deref(),
                    this: function.this_param.as_deref(),
                    parameters: &function.params,
                    result: Some(&function.return_type),
                });
                self.shape(Shape { calls: vec![call], ..Shape::default() }, &[])
            }
            TSType::TSConstructorType(function) => {
                let construct = self.signature(Head {
                    type_parameters: function.type_parameters.as_deref(),
                    this: None,
                    parameters: &function.params,
                    result: Some(&function.return_type),
                });
                self.shape(Shape { constructs: vec![construct], ..Shape::default() }, &[])
            }
            // That includes `void`, which promises nothing about the value.
            _ => Term::Unknown,
        }
    }

    fn all(&mut self, written: &[TSType]) -> Vec<TermIndex> {
        written.iter().map(|one| self.written(one)).collect()
    }

    /// `None` for one that leaves the positions uncertain.
    fn element(&mut self, element: &TSTupleElement) -> Option<TermIndex> {
        match element.as_ts_type()? {
            TSType::TSNamedTupleMember(named) if named.optional => None,
            TSType::TSNamedTupleMember(named) => self.element(&named.element_type),
            written => Some(self.written(written)),
        }
    }

    pub fn arguments(&mut self, arguments: Option<&TSTypeParameterInstantiation>) -> Vec<TermIndex> {
        arguments.map(|all| self.all(&all.params)).unwrap_or_default()
    }

    pub fn named(&mut self, name: &TSTypeName, arguments: Option<&TSTypeParameterInstantiation>) -> Term {
        if let TSTypeName::IdentifierReference(name) = name
            && let Some(&(_, index)) = self.parameters.iter().rfind(|(known, _)| *known == name.name.as_str())
        {
            return self.parameter(index);
        }
        self.path(name).map_or(Term::Unknown, |path| Term::Named(path, self.arguments(arguments)))
    }

    pub fn parameter(&mut self, index: ParameterIndex) -> Term {
        self.mentions.push(index);
        Term::Parameter(index)
    }

    pub fn path(&self, name: &TSTypeName) -> Option<Path> {
        match name {
            TSTypeName::IdentifierReference(name) => Some(Path::name(self.scope, &name.name)),
            TSTypeName::QualifiedName(name) => Some(self.path(&name.left)?.then(&name.right.name)),
            TSTypeName::ThisExpression(_) => None,
        }
    }

    pub fn path_of_value(&self, expression: &Expression) -> Option<Path> {
        match expression {
            Expression::Identifier(name) => Some(Path::name(self.scope, &name.name)),
            Expression::StaticMemberExpression(member) => {
                Some(self.path_of_value(&member.object)?.then(&member.property.name))
            }
            _ => None,
        }
    }

    fn imported(&self, import: &TSImportType) -> Path {
        fn follow(path: Path, qualifier: &TSImportTypeQualifier) -> Path {
            match qualifier {
                TSImportTypeQualifier::Identifier(name) => path.then(&name.name),
                TSImportTypeQualifier::QualifiedName(name) => follow(path, &name.left).then(&name.right.name),
            }
        }
        import.qualifier.iter().fold(Path::module(self.scope, &import.source.value), follow)
    }

    pub fn signature(&mut self, head: Head) -> Signature {
        self.with_parameters(head.type_parameters, |reader, type_parameters| {
            let (written, before) = (head.parameters, reader.mentions.len());
            let parameters = written.items.iter().map(|it| reader.annotated(it.type_annotation.as_deref())).collect();
            let rest = (written.rest.as_ref())
                .map(|rest| reader.term(|reader| Term::ItemOf(reader.annotated(rest.type_annotation.as_deref()))));
            for &mentioned in &reader.mentions[before..] {
                reader.outline.parameters[mentioned].is_input = true;
            }
            Signature {
                type_parameters,
                this: head.this.map(|this| reader.annotated(this.type_annotation.as_deref())),
                parameters,
                required: written.items.iter().take_while(|it| !it.optional && it.initializer.is_none()).count(),
                rest,
                result: reader.annotated(head.result),
            }
        })
    }

    /// `shape`, with these members added.
    pub fn shape(&mut self, shape: Shape, members: &[TSSignature]) -> Term {
        let shape = self.outline.add_shape(shape);
        for member in members {
            self.add_signature(shape, member);
        }
        Term::Shape(shape)
    }

    fn add_signature(&mut self, shape: ShapeIndex, member: &TSSignature) {
        match member {
            TSSignature::TSPropertySignature(it) => {
                self.add_property(shape, &it.key, it.type_annotation.as_deref(), it.optional);
            }
            TSSignature::TSMethodSignature(it) => {
                let head = Head {
                    type_parameters: it.type_parameters.as_deref(),
                    this: it.this_param.as_deref(),
                    parameters: &it.params,
                    result: it.return_type.as_deref(),
                };
                match it.kind {
                    TSMethodSignatureKind::Method => self.add_method(shape, &it.key, head),
                    TSMethodSignatureKind::Get => self.add_property(shape, &it.key, head.result, false),
                    TSMethodSignatureKind::Set => self.add_setter(shape, &it.key),
                }
            }
            TSSignature::TSCallSignatureDeclaration(it) => {
                let call = self.signature(Head {
                    type_parameters: it.type_parameters.as_deref(),
                    this: it.this_param.as_deref(),
                    parameters: &it.params,
                    result: it.return_type.as_deref(),
                });
                self.outline.shapes[shape].calls.push(call);
            }
            TSSignature::TSConstructSignatureDeclaration(it) => {
                let construct = self.signature(Head {
                    type_parameters: it.type_parameters.as_deref(),
                    this: None,
                    parameters: &it.params,
                    result: it.return_type.as_deref(),
                });
                self.outline.shapes[shape].constructs.push(construct);
            }
            TSSignature::TSIndexSignature(it) => {
                self.outline.shapes[shape].index = Some(self.annotated(Some(&it.type_annotation)));
            }
        }
    }

    pub fn add_property(
        &mut self,
        shape: ShapeIndex,
        key: &PropertyKey,
        annotation: Option<&TSTypeAnnotation>,
        is_optional: bool,
    ) {
        let Some(name) = key.static_name() else { return };
        let term = match is_optional {
            true => self.term(|it| Term::Union(vec![it.annotated(annotation), it.term(|_| Term::Undefined)])),
            false => self.annotated(annotation),
        };
        self.outline.shapes[shape].members.insert(name.into_owned(), Member { term, is_method: false });
    }

    pub fn add_setter(&mut self, shape: ShapeIndex, key: &PropertyKey) {
        if let Some(name) = key.static_name() {
            let member = Member { term: Outline::UNKNOWN, is_method: false };
            self.outline.shapes[shape].members.entry(name.into_owned()).or_insert(member);
        }
    }

    pub fn add_method(&mut self, shape: ShapeIndex, key: &PropertyKey, head: Head) {
        let Some(name) = key.static_name() else { return };
        let call = self.signature(head);
        if let Some(&Member { term, is_method: true }) = self.outline.shapes[shape].members.get(name.as_ref())
            && let Term::Shape(method) = self.outline.terms[term]
        {
            return self.outline.shapes[method].calls.push(call);
        }
        let method = self.outline.add_shape(Shape { calls: vec![call], ..Shape::default() });
        // A later overload may mention a type parameter.
        let term = self.outline.add(Term::Shape(method), true);
        self.outline.shapes[shape].members.insert(name.into_owned(), Member { term, is_method: true });
    }
}
